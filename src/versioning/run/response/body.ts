import { andThen } from '../../../body/maybe-promise.js'
import { optionError } from '../../../options/checks.js'
import type { ConversionContext, Outline, ResponseConversion } from '../../conversion.js'
import type { BodyEdits } from '../../declare/read-body.js'
import { contentOf, wrap, wrapJson } from '../envelope.js'
import { allOf, callForBody } from '../functions.js'
import { report, responseRun, type Scope } from '../run.js'
import { unwrapJson } from '../text/unwrap-json.js'

/** The conversion of an answer by the function that an operation, or `errors`, has for the whole of it. */
export function functionResponse(
  { edits }: BodyEdits,
  scope: Scope,
  status: number,
): ResponseConversion | undefined {
  const { response, change } = edits.converted ?? {}
  if (!response || !change) return undefined
  return {
    value: (data, context) => callForBody(response, data, change, responseRun(context, scope, status)),
  }
}

export function reportEnvelopes({ wrapped, unwrapped }: Outline, context: ConversionContext): void {
  if (wrapped) report(wrapped.change, context)
  if (unwrapped) report(unwrapped.change, context)
}

/**
 * Takes an answer out of the newer envelope, converts it, and puts it into the older one. With `isOptional`, an
 * answer that lacks the envelope is taken for something else, such as a framework's own error, and left as it is.
 */
export function withEnvelopes(
  inner: ResponseConversion | undefined,
  { wrapped, unwrapped }: BodyEdits,
  isOptional: boolean,
): ResponseConversion | undefined {
  if (!wrapped && !unwrapped) return inner
  const outline = { wrapped, plan: inner?.outline?.plan, unwrapped }
  return {
    outline,
    isFusable: !inner || inner.isFusable,
    advises: inner?.advises,
    value(data, context) {
      const content = contentOf(data, wrapped?.path ?? [])
      if (wrapped && content === undefined) {
        if (isOptional) return data
        throw optionError(
          wrapped.change.id,
          `cannot convert this response: it has no [${wrapped.path.join('.')}]`,
        )
      }
      reportEnvelopes(outline, context)
      return andThen(inner ? inner.value(content, context) : content, (result) =>
        wrap(result, unwrapped?.path ?? []),
      )
    },
    json(text, context) {
      const content = unwrapJson(text, wrapped?.path ?? [])
      const result = content && inner ? inner.json?.(content, context) : content
      if (result === undefined) return undefined
      reportEnvelopes(outline, context)
      return wrapJson(result, unwrapped?.path ?? [])
    },
  }
}

/** For a format of lines, which the hook passes as a list. */
export function forEachLine(line: ResponseConversion): ResponseConversion {
  return {
    convertsItems: true,
    outline: line.outline,
    value(data, context) {
      if (!Array.isArray(data)) return line.value(data, context)
      return allOf(data.map((item) => line.value(item, context)))
    },
  }
}
