/** Since 5.9, a call that is an argument of `app.get(…)` sees the types that `get` has inferred so far. */
export type SeesRoute = true
