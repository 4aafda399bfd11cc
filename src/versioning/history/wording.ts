/** The standard warning for a route that the previous major is served by code of its own. */
export function describeChange(route: string, current: number, isRemoved: boolean): string {
  return `[${route}] ${isRemoved ? 'was removed' : 'has changed'} in version ${current}. Its compatible-with=${current - 1} form will go in version ${current + 1}.`
}

/** The detail of `route_removed`. */
export function describeRemoval(route: string, current: number): string {
  return `[${route}] was removed in version ${current}. It is served only to requests with compatible-with=${current - 1}.`
}
