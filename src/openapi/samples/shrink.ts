import { isRecord } from '../../options/checks.js'

const MOST_TRIES = 5000

/** Values that are smaller by one step, the boldest first. */
function* smallerThan(value: unknown): Generator<unknown> {
  if (Array.isArray(value)) {
    for (const index of value.keys()) yield value.toSpliced(index, 1)
    for (const [index, item] of value.entries())
      for (const smaller of smallerThan(item)) yield value.with(index, smaller)
  } else if (isRecord(value)) {
    const entries = Object.entries(value)
    for (const index of entries.keys()) yield Object.fromEntries(entries.toSpliced(index, 1))
    for (const [index, [key, item]] of entries.entries())
      for (const smaller of smallerThan(item)) yield Object.fromEntries(entries.with(index, [key, smaller]))
  } else if (typeof value === 'string' && value !== '') {
    const characters = [...value]
    for (let cut = characters.length; cut >= 1; cut = Math.floor(cut / 2))
      yield characters.slice(0, -cut).join('')
    if (/[^a]/.test(value)) yield 'a'.repeat(characters.length)
  } else if (typeof value === 'number' && value !== 0) {
    const whole = Math.trunc(value)
    for (let cut = whole; cut !== 0; cut = Math.trunc(cut / 2)) yield Number((value - cut).toPrecision(15))
    if (value < 0) yield -value
    for (const rounded of [whole, Math.sign(value) / 2])
      if (String(rounded).length < String(value).length) yield rounded + 0
  } else if (value === true) yield false
}

/** The smallest value that can be reached from this one by steps that all still fail. */
export async function shrink(
  start: unknown,
  stillFails: (value: unknown) => Promise<boolean>,
): Promise<unknown> {
  let smallest = start
  let steps = smallerThan(smallest)
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const { done, value } = steps.next()
    if (done) break
    if (!(await stillFails(value))) continue
    smallest = value
    steps = smallerThan(smallest)
  }
  return smallest
}
