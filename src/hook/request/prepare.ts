import { andThen, type MaybePromise } from '../../body/maybe-promise.js'
import { adviseOfExcludedVendorType } from '../advice.js'
import type { MountState } from '../mount-state.js'
import type { Observer } from '../observer.js'
import { AbortedUpload } from './decode-body.js'
import { isLeftAlone } from './exclusion.js'
import type { SentRequest } from './sent-request.js'

/**
 * Waits for what the checks need: a document that comes late, and the first byte of a chunked body. It rejects with
 * an AbortedUpload for a client that leaves meanwhile.
 */
export function prepare(
  state: MountState,
  sent: SentRequest,
  observer: Observer | undefined,
): MaybePromise<void> {
  const { whole, settings } = state.mounted
  if (whole) {
    return andThen(whole(), (mounted) => {
      state.mounted = mounted
      return prepare(state, sent, observer)
    })
  }
  state.isExcluded = isLeftAlone(settings, sent)
  if (state.isExcluded) return adviseOfExcludedVendorType(settings, sent)
  if (sent.hasBody !== undefined) return undefined
  sent.hasBody = sent.hook.hasBody()
  // A stream that the policy leaves unread may never end.
  const isObserved = observer !== undefined && (sent.hasBody ?? settings.options.decode !== false)
  if (sent.hasBody !== undefined && !isObserved) return undefined
  return sent.hook.readBody(isObserved ? observer.maxBytes : 0).then(
    (start) => {
      sent.hasBody ??= start === undefined || start.length > 0
      if (isObserved) sent.observedBody = start
    },
    () => Promise.reject(new AbortedUpload()),
  )
}
