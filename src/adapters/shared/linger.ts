/**
 * Closing a socket with unread data resets it, which can wipe out a refusal before the client has read it
 * (RFC 9112 §9.6). So the rest of a refused body is discarded first, for this long at most.
 */
export const LINGER_MS = 30_000

/**
 * A response body after which an upload that nobody has taken up is discarded. Not sooner, because the response
 * may be made from the upload.
 */
export function discardingAfter(body: ReadableStream | null, upload: ReadableStream): ReadableStream | null {
  function discard(): void {
    if (upload.locked) return
    upload.pipeTo(new WritableStream(), { signal: AbortSignal.timeout(LINGER_MS) }).catch(() => {})
  }
  if (!body) discard()
  return body?.pipeThrough(new TransformStream({ flush: discard })) ?? null
}

/** A response body that is complete at once, but ends only when the upload has, so that the server waits. */
export function lingering(bytes: Uint8Array, upload: ReadableStream): ReadableStream<Uint8Array> {
  let timer: ReturnType<typeof setTimeout> | undefined
  const source: UnderlyingDefaultSource<Uint8Array> = {
    start: (controller) => controller.enqueue(bytes),
    async pull(controller) {
      const timeout = new Promise((resolve) => {
        timer = setTimeout(resolve, LINGER_MS)
      })
      await Promise.race([timeout, upload.pipeTo(new WritableStream()).catch(() => {})])
      clearTimeout(timer)
      controller.close()
    },
    cancel: () => clearTimeout(timer),
  }
  return new ReadableStream(source, { highWaterMark: 0 })
}
