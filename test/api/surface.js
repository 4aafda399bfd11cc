import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import ts from 'typescript'

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const entryPoints = Object.entries(exports).filter(([, target]) => target.types)
const printer = ts.createPrinter({ removeComments: true })

const print = (node) =>
  printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, '')
const isOurs = (node) => resolve(node.getSourceFile().fileName).startsWith(resolve('dist'))
const isTopLevel = (node) => ts.isVariableDeclaration(node) || (node.parent && ts.isSourceFile(node.parent))

/** The names that each entry point exports, then every declaration that a user can reach through them. */
export function describeSurface() {
  const files = entryPoints.map(([, { types }]) => types)
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext })
  const checker = program.getTypeChecker()
  const reached = new Set()

  function reach(symbol) {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    for (const node of target?.declarations ?? []) if (isOurs(node) && isTopLevel(node)) add(node)
  }
  function add(node) {
    if (reached.has(node)) return
    reached.add(node)
    const visit = (child) =>
      void (ts.isIdentifier(child) ? reach(checker.getSymbolAtLocation(child)) : child.forEachChild(visit))
    node.forEachChild(visit)
  }

  const lists = entryPoints.map(([subpath, { types }]) => {
    const file = program.getSourceFile(types)
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(file))
    for (const symbol of symbols) reach(symbol)
    // What the adapters add to their frameworks' own types.
    for (const statement of file.statements.filter(ts.isModuleDeclaration)) add(statement)
    return [`# ${subpath}`, ...symbols.map(({ name }) => name).sort()].join('\n')
  })
  return `${[...lists, '# Declarations', ...[...reached].map(print).sort()].join('\n\n')}\n`
}
