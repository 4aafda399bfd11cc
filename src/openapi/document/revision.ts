import { spawnSync } from 'node:child_process'
import { posix } from 'node:path'

/** A file as a git revision has it, written `main:api.yaml`. */
export interface RevisionFile {
  readonly revision: string
  readonly path: string
}

// A revision may hold a colon within braces, as `main@{2026-01-01 12:00}` does.
const REVISION_FILE = /^((?:[^:{\n]|\{[^}\n]*\})+):([^\n]+)$/
const WINDOWS_DRIVE = /^[a-z]:[\\/]/i

export function parseRevisionFile(name: string): RevisionFile | undefined {
  const [, revision, path] = (!WINDOWS_DRIVE.test(name) && REVISION_FILE.exec(name)) || []
  return revision && path ? { revision, path } : undefined
}

const isFromWorkingFolder = (path: string) => /^\.\.?\//.test(path)

/** The name of a file that another one of the same revision refers to. */
export function fileBeside({ revision, path }: RevisionFile, relative: string): string {
  const joined = posix.join(posix.dirname(path), relative)
  const needsDot = isFromWorkingFolder(path) && !isFromWorkingFolder(joined)
  return `${revision}:${needsDot ? './' : ''}${joined}`
}

/** The name goes to git's standard input, where it cannot be taken for an option. */
function readObject(name: string): { type: string | undefined; bytes: Buffer } {
  const { error, status, stdout, stderr } = spawnSync('git', ['cat-file', '--batch', '--follow-symlinks'], {
    input: `${name}\n`,
    maxBuffer: Infinity,
  })
  if (error && status === null)
    throw new Error(`there is no such file, and git cannot be run: ${error.message}`)
  if (status !== 0) throw new Error(`there is no such file, and git says: ${String(stderr).trim()}`)
  const end = stdout.indexOf('\n')
  const type = /^[\da-f]+ (\w+) \d+$/.exec(stdout.toString('utf8', 0, end))?.[1]
  return { type, bytes: stdout.subarray(end + 1, -1) }
}

/** Git reads a path from the top of the repository. One that is not there is tried from the working folder. */
export function readRevisionFile({ revision, path }: RevisionFile): { found: RevisionFile; bytes: Buffer } {
  for (const tried of isFromWorkingFolder(path) ? [path] : [path, `./${path}`]) {
    const { type, bytes } = readObject(`${revision}:${tried}`)
    if (type === 'blob') return { found: { revision, path: tried }, bytes }
  }
  if (readObject(revision).type) throw new Error('there is no such file in that git revision')
  throw new Error(
    'there is no such file, and no such git revision. A shallow clone may have to fetch it first',
  )
}
