import { optionError } from '../options/checks.js'
import { suggest } from '../query/unknown.js'
import type { Pattern } from '../routes/pattern.js'
import { ANY_ROUTER, type PathSpelling } from '../routes/spelling.js'
import { messageOf, quote } from '../text/quote.js'
import type { GivenContext, LinkParts, Target } from './context.js'
import type { Conversion, ResponseConversion } from './conversion.js'
import { reachedFrom } from './declare/edits.js'
import type { VersionEdits } from './declare/read-changes.js'
import type { OperationEdits } from './declare/read-operation.js'
import { unusedSchemas } from './declare/unused-schemas.js'
import type { DocumentedOperation, Layout } from './layout.js'
import { remember } from './remember.js'
import { responseByPlan } from './run/by-plan.js'
import { operationOf, type StepParts } from './run/operation.js'
import { type Match, OperationTable } from './run/operation-table.js'
import { paramsOf, readParts } from './run/path.js'
import type { Direction, Plan } from './run/plan.js'
import { EditsPlanner, planOfEdits } from './run/plan-edits.js'
import { compileRequest } from './run/request/compile.js'
import type { Rerouting } from './run/request/move.js'
import { compileResponse } from './run/response/compile.js'
import { type QueryDown, queryDown, rewriteLink, withLinks } from './run/response/links.js'
import { moveLinkBack } from './run/response/move-link-back.js'
import { report, type Scope } from './run/run.js'
import { convertValue } from './run/value/convert.js'
import type { Step } from './step.js'

/** What a step does for one operation, and the declarations behind it. */
export interface CompiledOperation {
  /** Undefined where nothing changes. */
  readonly conversion: Conversion | undefined
  readonly edits: OperationEdits
  /** The `was` that the request came by. */
  readonly was: Rerouting | undefined
  readonly queryDown: QueryDown | undefined
}

const NOTHING_DECLARED: Match = { old: undefined, entries: [], documented: undefined }

/** The step of one version's declaration. It compiles an operation when it is first asked for it. */
export class CompiledStep implements Step {
  readonly declared: VersionEdits
  readonly hasMoves: boolean
  readonly hasLinks: boolean
  readonly operationKeys: readonly string[]
  readonly patterns: readonly Pattern[] | undefined
  readonly schemaNames: readonly string[]
  readonly faults: readonly TypeError[]
  readonly advice: readonly string[]
  readonly errors: Conversion | undefined
  readonly #layout: Layout | undefined
  readonly #table: OperationTable
  readonly #parts: StepParts
  readonly #compiled = new Map<DocumentedOperation | undefined, Map<string, CompiledOperation>>()
  /** Whether a link to some operation differs between the two versions. */
  readonly #changesLinks: boolean

  constructor(declared: VersionEdits, layout: Layout | undefined) {
    const { operations, errors } = declared
    this.declared = declared
    this.#layout = layout
    this.#table = new OperationTable(operations, layout)
    this.#parts = {
      errors,
      planners: {
        request: new EditsPlanner('request'),
        patch: new EditsPlanner('request', { isForPatch: true }),
        response: new EditsPlanner('response'),
      },
    }
    this.hasMoves = operations.some(({ was, moved }) => was.length + moved.length > 0)
    this.#changesLinks = this.hasMoves || operations.some(({ query }) => planOfEdits(query, 'request'))
    this.operationKeys = this.#table.current.flatMap(({ route, documented }) => (documented ? [] : route.key))
    const answers = [
      ...declared.schemas.values(),
      ...operations.flatMap(({ response }) => response?.edits ?? []),
      ...(errors ? [errors.edits] : []),
    ]
    this.hasLinks = [...reachedFrom(answers)].some(({ link }) => link)
    const documented = layout ? layout.patterns : []
    this.patterns = documented && [
      ...documented,
      ...[...this.#table.current, ...this.#table.old].map(({ pattern }) => pattern),
    ]
    this.schemaNames = [...declared.schemas.keys()]
    this.faults = this.#table.faults()
    this.advice = layout ? [] : unusedSchemas(declared)
    const { response, status } = this.#compile(NOTHING_DECLARED).conversion ?? {}
    this.errors = errors && { warning: false, response, status }
  }

  find(target: Target, spellings: readonly PathSpelling[]): Conversion | undefined {
    return this.explain(target, spellings).conversion
  }

  olderTargets(target: Target, spellings: readonly PathSpelling[]): Target[] {
    return this.#table.olderTargets(target, spellings)
  }

  patternAt(target: Target, spellings: readonly PathSpelling[]): string | undefined {
    return this.#table.atCurrent(target, spellings).entries.find(({ pattern }) => !pattern.isPrefix)?.route
      .path
  }

  /** For a request of the older version. */
  explain(target: Target, spellings: readonly PathSpelling[] = ANY_ROUTER): CompiledOperation {
    return this.#compile(this.#table.find(target, spellings))
  }

  /** For an operation of the document, called by its current route. Undefined where nothing changes. */
  operationFor(
    documented: DocumentedOperation,
  ): (CompiledOperation & { conversion: Conversion }) | undefined {
    const compiled = this.#compile(this.#table.ofDocumented(documented))
    return compiled.conversion && { ...compiled, conversion: compiled.conversion }
  }

  schema(name: string): ResponseConversion | undefined {
    const plan = this.#hasSchema(name) ? this.#planOf(name, 'response') : undefined
    return plan && responseByPlan(plan, this.#scopeOf(NOTHING_DECLARED))
  }

  #hasSchema(name: string): boolean {
    return this.declared.schemas.has(name) || (!!this.#layout && this.#layout.hasSchema?.(name) !== false)
  }

  #planOf(name: string, direction: Direction): Plan | undefined {
    if (this.#hasSchema(name)) {
      const edits = this.declared.schemas.get(name)
      return (
        this.#layout?.planOf(name, direction) ?? (edits && this.#parts.planners[direction].planOf([edits]))
      )
    }
    const hint = suggest(String(name), this.schemaNames)
    throw optionError(
      `${this.declared.option}.schemas`,
      `has no ${quote(String(name))} for context.convert${hint}`,
    )
  }

  #scopeOf(match: Match, move?: () => Conversion['move']): Scope {
    const route = match.old?.route ?? match.entries[0]?.route ?? match.documented?.routes[0]
    return {
      planOf: (name, direction) => this.#planOf(name, direction),
      convert: (name, value, run) => convertValue(value, this.#planOf(name, run.direction), run),
      paramsOf: route && ((path) => paramsOf(route, path)),
      link: (url, context, change) => {
        const base = context.sent && (move?.()?.target(context.sent) ?? context.sent).path
        const convert = (link: LinkParts) => {
          const old = this.#linkBack(link, match, context)
          if (change && (old.path !== link.path || old.search !== link.search)) report(change, context)
          return old
        }
        return rewriteLink(url, context, convert, base)
      },
    }
  }

  /** A link that has no old form stays as it is, since the current route serves old clients too. */
  #linkBack(link: LinkParts, answered: Match, context: GivenContext): LinkParts {
    const match = this.#table.atCurrent({ method: 'GET', path: link.path }, ANY_ROUTER)
    const ownParts = answered.old && context.sent && readParts(answered.old.route, context.sent.path)
    // Of several old routes, a client goes on with the one that it has called.
    const olds = this.#table
      .oldRoutesOf(match)
      .sort((a, b) => Number(b === answered.old) - Number(a === answered.old))
    try {
      for (const old of [...olds, undefined]) {
        const { edits, was, queryDown } = this.#compile({ ...match, old })
        const moved = edits.moved.filter(({ from }) => was || from.in !== 'body')
        const result = moveLinkBack(link, { rerouting: was, moved }, queryDown, ownParts, context)
        if (result) return result
      }
    } catch (error) {
      // The app has done its work by now, and the client must hear of that.
      const key = match.entries[0]?.operation.key
      context.advise?.(
        `A link to [${key}] could not be converted back, and was sent as it is: ${messageOf(error)}`,
      )
    }
    return link
  }

  #compile(match: Match): CompiledOperation {
    const known = remember(this.#compiled, match.documented, () => new Map())
    const key = `${match.old?.id} ${match.entries.map(({ id }) => id)}`
    return remember(known, key, () => this.#compileOperation(match))
  }

  #compileOperation(match: Match): CompiledOperation {
    const scope: Scope = this.#scopeOf(match, () => own.move)
    const operation = operationOf(match, this.#parts, scope)
    const { edits } = operation
    const { conversion: own, moveWithoutBody: move } = compileRequest(operation)
    const down = queryDown(edits.query, scope)
    const link = this.#changesLinks || down ? scope.link : undefined
    const responseHeaders = link ? withLinks(own.responseHeaders, link) : own.responseHeaders
    const parts: Conversion = { ...own, ...compileResponse(operation, responseHeaders), link, warning: false }
    const conversion = Object.values(parts).some(Boolean)
      ? { ...parts, withoutBody: move && { ...parts, move } }
      : undefined
    return { conversion, edits, was: match.old?.rerouting, queryDown: down }
  }
}

/** Compiles what changed from one version to the next. A `layout` adds where a document has each schema. */
export function compileStep(
  declared: VersionEdits,
  { layout }: { layout?: Layout | undefined } = {},
): CompiledStep {
  return new CompiledStep(declared, layout)
}
