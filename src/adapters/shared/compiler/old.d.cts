/** Before 5.9 it would see the type parameters of `get` unresolved, and no handler would compile. */
export type SeesRoute = false
