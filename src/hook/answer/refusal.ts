import { JSON_LABEL } from '../../body/encode.js'
import { stringifyJson } from '../../body/json-codecs.js'
import type { Refusal } from '../../negotiation/refusal.js'
import { check, isRecord, synchronous } from '../../options/checks.js'
import type { RefusalResponse } from '../../policy/options.js'
import type { Admission } from '../request/admission.js'

/** A refusal, ready to send. */
export interface RenderedRefusal {
  readonly status: number
  readonly headers: Record<string, string>
  readonly body: string | Uint8Array
}

function problemOf({ status, title, detail, code }: Refusal): RefusalResponse {
  return { headers: { 'content-type': 'application/problem+json' }, body: { status, title, detail, code } }
}

/** Throws for a response that could not be sent, while there is still time to send another. */
function render(refusal: Refusal, response: RefusalResponse): RenderedRefusal {
  synchronous(response, 'refusals')
  const isResponse = isRecord(response) && response.body !== undefined
  check(isResponse, 'refusals', 'a function that returns { body }', response)
  const { status = refusal.status, body } = response
  const hasBody =
    Number.isInteger(status) && status >= 200 && status <= 599 && ![204, 205, 304].includes(status)
  check(hasBody, 'refusals', 'a function that returns a status which can have a body', status)

  const isRaw = typeof body === 'string' || body instanceof Uint8Array
  const headers: Record<string, string> = {
    'content-type': isRaw ? 'text/plain; charset=utf-8' : JSON_LABEL,
    // The body quotes the client's input, so a browser must not guess that it is HTML.
    'x-content-type-options': 'nosniff',
  }
  for (const [name, value] of Object.entries({ ...refusal.headers, ...response.headers })) {
    const isValid = /^[\w-]+$/.test(name) && /^[\t -~\x80-\xff]*$/.test(value)
    check(isValid, 'refusals', `a function that returns a valid header [${name}]`, value)
    headers[name.toLowerCase()] = value
  }
  return { status, headers, body: isRaw ? body : stringifyJson(body) }
}

export function renderRefusal({ refusal, settings, sent, outcome }: Admission): RenderedRefusal {
  if (!refusal) throw new TypeError('compatible-with: this request was not refused')
  const { refusals } = settings.options
  try {
    if (typeof refusals === 'function') return render(refusal, refusals(refusal, sent.infoUnder(outcome)))
  } catch (error) {
    settings.telemetry.logError(error, 'compatible-with: option [refusals] failed', sent.hook.logger)
  }
  return render(refusal, problemOf(refusal))
}
