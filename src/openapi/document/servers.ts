import type { Operation } from './model.js'
import type { DocumentNode } from './node.js'

// A scheme and a host, a bare host, a variable that has no default, or the `.` of a relative URL.
const ORIGIN = /^(?:[^/]*:)?\/\/[^/]*|^(?:[^/]+\.[a-z]+|localhost|[^/]+:\d+)(?=\/|$)|^\{[^}]*\}|^\.(?=\/|$)/i
const VARIABLE = /\{([^{}]*)\}/g
/** Past this many, the listed values of further variables are matched as any value is. */
const MAX_URLS = 64

/** The path of a server's URL, without a final slash. */
export function baseOf(server: string): string {
  const segments = server
    .replace(ORIGIN, '')
    .replace(/[?#].*/, '')
    .split('/')
  return segments.map((segment) => segment && `/${segment}`).join('')
}

type Values = Readonly<Record<string, string>>

function readServer(server: DocumentNode): { urls: string[]; variableBases: string[] } {
  const template = server.get('url').text()
  if (template === undefined) return { urls: [], variableBases: [] }
  const variables = server.get('variables')
  const fill = (values: Values) =>
    template.replace(VARIABLE, (part, name: string) =>
      Object.hasOwn(values, name)
        ? (values[name] as string)
        : (variables.get(name).get('default').text() ?? part),
    )
  const changesBase = (name: string, value: string) => baseOf(fill({ [name]: value })) !== baseOf(fill({}))

  let combinations: Values[] = [{}]
  const open: Record<string, string> = {}
  for (const [part, name = ''] of template.matchAll(VARIABLE)) {
    const { value: listed } = variables.get(name).get('enum')
    const others = (Array.isArray(listed) ? listed.map(String) : []).filter((value) =>
      changesBase(name, value),
    )
    const isListed = Array.isArray(listed) && combinations.length * (others.length + 1) <= MAX_URLS
    const isSegment = /^[^/]+$/.test(variables.get(name).get('default').text() ?? '')
    if (isListed)
      combinations = combinations.flatMap((values) => [
        values,
        ...others.map((value) => ({ ...values, [name]: value })),
      ])
    else if (isSegment && changesBase(name, part)) open[name] = part
  }
  const hasOpen = Object.keys(open).length > 0
  return {
    urls: combinations.map(fill),
    variableBases: hasOpen ? combinations.map((values) => baseOf(fill({ ...values, ...open }))) : [],
  }
}

type Servers = Pick<Operation, 'servers' | 'variableBases'>

/** The servers of the first of these lists that has any. */
export function readServers(...lists: DocumentNode[]): Servers {
  for (const list of lists) {
    const read = list.items().map(readServer)
    const servers = read.flatMap(({ urls }) => urls)
    if (servers.length > 0) return { servers, variableBases: read.flatMap((server) => server.variableBases) }
  }
  return { servers: [], variableBases: [] }
}
