/** The names of the functions that are reading a property, the nearest first. A wrapped parser shows in no other way. */
export function callersOf(getter: () => unknown, depth: number): (string | null)[] {
  const { prepareStackTrace, stackTraceLimit } = Error
  const trace: { stack?: NodeJS.CallSite[] } = {}
  Object.assign(Error, {
    prepareStackTrace: (_: Error, sites: NodeJS.CallSite[]) => sites,
    stackTraceLimit: depth,
  })
  Error.captureStackTrace(trace, getter)
  const { stack } = trace
  Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  return Array.isArray(stack) ? stack.map((site) => site.getFunctionName()) : []
}
