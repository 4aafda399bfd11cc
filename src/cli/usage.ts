export const USAGE = `Usage:
  compatible-with compare OLD NEW [options]
  compatible-with test <files or folders> --url URL [options]
  compatible-with spec check DIR
  compatible-with spec diff OLD NEW [--new-major] [--all] [--accept FILE]
  compatible-with openapi check FILE
  compatible-with openapi diff OLD [BETWEEN...] NEW [options]
  compatible-with openapi emit FILE --vendor V --major N [--format json|yaml]

compare: reports what an old client got in OLD and does not get in NEW. Each is a recording's folder or a HAR file
  --noise OLD_AGAIN        a second run of the old release; a value that both agree on must not change
  --accept FILE            the ids of the breaks that are meant; * stands for any text
  --format FORMAT          text, json, markdown or github
  --all                    list what is accepted or allowed too
  --fail-on unclear        also fail on what was not compared, or could not be decided

test: runs YAML REST tests against a server
  --url URL                the server; repeat it for node_selector
  --spec DIR               the API specs that "do" can name
  --vendor V               with --compatible-with: the name in application/vnd.V+json
  --compatible-with N      ask for this version on every call: a major or a name
  --version-header NAME    with --compatible-with: name it in this header, not in the media types
  --server-version X       what skip ranges go by (default: version.number at /)
  --reset "METHOD /path"   a request that clears the server before each section
  --header "Name: value"   send this on every request; repeatable
  --timeout MS             for each request (default: 30000)
  --prefer-deprecated      take deprecated paths, and expect their warnings
  --cluster-feature NAME   a feature that the server has; repeatable
  --feature NAME           a runner feature to claim; repeatable
  --junit FILE             also write the results as JUnit XML

spec check: reports every spec file that does not load, and each missing or unknown stability

spec diff: reports what NEW breaks
  --new-major              NEW is a new major, and may remove what OLD deprecated
  --all                    list the allowed changes too
  --accept FILE            breaks that are meant, a line each as this command prints them

openapi check: reports what cannot be used in a document

openapi diff: reports what NEW breaks for a client of OLD. A document is a file, or REVISION:FILE of git
  --changes FILE           judge what a client meets after these changes are applied
  --accept FILE            the ids of the breaks that are meant; * stands for any text
  --format FORMAT          text, json, markdown (the upgrade guide) or github
  --all                    list what is accepted, covered or allowed too
  --fail-on unclear        also fail on what could not be decided
  --write FILE             add guesses at the missing declarations, marked unconfirmed
  --samples N              samples of each message to convert (default: 25 where Ajv is installed)
  --seed N                 for the samples (default: 1)
  --major N                the old major (default: from the changes, else info.version)
  --versions A,B,C         the documents' versions (default: from the changes and info.version)
  --version-path PATTERN   the policy's versionFrom.path, such as /api/v{version}
  --app-path PATH          with --version-path: the path that the app sees in its place
  --base-path PATH         the basePath of withOpenApi

openapi emit: prints a version's document as the server speaks it
  --version NAME           in place of --major: a version that has a name
  --header NAME            in place of --vendor: the header that names the version

Exit codes: 0 success, 1 findings, 2 a wrong call.`

/** The command was called wrongly. */
export class UsageError extends Error {}
