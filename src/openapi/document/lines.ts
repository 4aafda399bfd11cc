import jsYaml from 'js-yaml'

/** The line of a value, and those of its members. A member's line is that of its key. */
export interface Lines {
  readonly line: number
  readonly members?: Map<string, Lines> | undefined
}

interface YamlNode extends Lines {
  readonly value: unknown
  readonly isKey: boolean
}

const COLON = /[ \t]*:/y

function membersOf(value: object, children: readonly YamlNode[]): Map<string, Lines> {
  if (Array.isArray(value)) return new Map(children.map((child, index) => [String(index), child]))
  return new Map(
    children.flatMap(({ isKey, value: key, line }, index) =>
      isKey ? [[String(key), { line, members: children[index + 1]?.members }] as const] : [],
    ),
  )
}

/** For a text that js-yaml has read before with these options. */
export function yamlLines(text: string, options: jsYaml.LoadOptions): Lines {
  const open: YamlNode[][] = [[]]
  // An alias, and the node around a node, report a value again.
  const known = new Map<object, Map<string, Lines>>()
  function listener(event: jsYaml.EventType, { result: value, input, position, line }: jsYaml.State): void {
    if (event === 'open') return void open.push([])
    const children = open.pop() ?? []
    if (typeof value === 'object' && value !== null && !known.has(value))
      known.set(value, membersOf(value, children))
    COLON.lastIndex = position
    const node = { value, isKey: COLON.test(input), line: children[0]?.line ?? line + 1 }
    open.at(-1)?.push({ ...node, members: known.get(value) })
  }
  jsYaml.load(text, { ...options, listener })
  return open[0]?.[0] ?? { line: 1 }
}

/** The line of the nearest value on the way to these keys that has one. */
export function lineAt(top: Lines, keys: readonly string[]): number {
  let lines = top
  for (const key of keys) {
    const member = lines.members?.get(key)
    if (!member) break
    lines = member
  }
  return lines.line
}
