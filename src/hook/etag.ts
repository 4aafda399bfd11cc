// An ETag goes out with its representation's suffix, and comes back to the app without it.

const TAG = /(?:W\/)?"[^"]*"|[^\s,]+/g
const SUFFIX = /--cw\.[\w.-]*(?="?$)/

export const withSuffix = (etag: string, suffix: string) =>
  etag.endsWith('"') ? `${etag.slice(0, -1)}${suffix}"` : etag + suffix

/** For a precondition on the resource's state, which is the same in every representation. */
export const withoutSuffixes = (tags: string) => tags.replace(TAG, (tag) => tag.replace(SUFFIX, ''))

/** For revalidation, where the tag of another representation must not match. */
export function onlyWithSuffix(tags: string, suffix: string): string {
  return tags.replace(TAG, (tag) => {
    if (tag === '*') return tag
    // Dropping the last tag would hand the decision to If-Modified-Since.
    return SUFFIX.exec(tag)?.[0] === suffix ? tag.replace(SUFFIX, '') : '"other"'
  })
}
