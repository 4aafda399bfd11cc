import type { MaybePromise } from '../../body/maybe-promise.js'
import { andThen } from '../../body/maybe-promise.js'
import type { Admission } from '../request/admission.js'
import type { BodyOptions } from '../request/hook-request.js'
import { RequestBody } from '../request/request-body.js'

/** A body that an outer mount has had. It keeps what middleware has done to it since, and is not converted twice. */
export class InnerRequestBody extends RequestBody {
  readonly #outer: RequestBody
  readonly #outerAdmission: Admission

  constructor(admission: Admission, outer: RequestBody, outerAdmission: Admission) {
    super(admission)
    this.#outer = outer
    this.#outerAdmission = outerAdmission
  }

  protected override get isFirstMount(): boolean {
    return false
  }

  protected override takeDecoded(value: unknown, { parsed }: BodyOptions): MaybePromise<void> {
    const isReadAlike =
      this.#outer.codec === this.codec &&
      this.#outerAdmission.settings.options.numbers === this.admission.settings.options.numbers
    return isReadAlike && !this.isReadFirst ? this.#inherit(parsed, 'ours') : this.convert(value, 'ours')
  }

  protected override takeUndecoded(options: BodyOptions): MaybePromise<void> {
    return this.#outer.origin === 'app' ? this.takeParsed(options.parsed) : super.takeUndecoded({})
  }

  protected override takeParsed(parsed: unknown): MaybePromise<void> {
    return this.#inherit(parsed, 'app')
  }

  #inherit(parsed: unknown, origin: 'ours' | 'app'): MaybePromise<void> {
    const outer = this.#outerAdmission
    if (!this.#outer.isConverted) {
      outer.negotiation.body = parsed
      return this.convert(parsed, origin)
    }
    return andThen(this.convert(this.#outer.sent, origin), () => {
      const { run, negotiation } = this.admission
      if (run?.conversion === outer.run?.conversion) negotiation.body = parsed
    })
  }
}
