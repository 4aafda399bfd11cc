type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

/** `is<string>()(value)` compiles only if the value has exactly that type, and so not if it is `any`. */
export declare function is<Expected>(): <Actual>(
  actual: Actual,
  ...mismatch: Identical<Expected, Actual> extends true ? [] : [never]
) => void
