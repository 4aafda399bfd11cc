import { afterEach, expect, test, vi } from 'vitest'
import { compileSchedule, dateHeaders } from '../../src/deprecation/lifecycle.js'
import { LogThrottle } from '../../src/deprecation/log.js'
import { formatWarnings } from '../../src/deprecation/warning-header.js'
import { DEFAULT_LIMITS } from '../../src/policy/limits.js'

const format = (texts) => formatWarnings(texts, 'acme-8', DEFAULT_LIMITS)

afterEach(() => vi.useRealTimers())

test('warnings are capped in number, and a long one is cut between characters', () => {
  expect(format(Array.from({ length: 30 }, (_, index) => `w${index}`))).toHaveLength(20)
  expect(format(['é'.repeat(5000), 'short'])).toEqual([
    `299 acme-8 "${'%C3%A9'.repeat(170)}..."`,
    '299 acme-8 "short"',
  ])
})

test('of two schedules the earliest dates win, and the sunset is never before the deprecation', () => {
  const schedules = [{ since: '2028-01-01' }, { sunset: '2027-01-01' }].map((option) =>
    compileSchedule(option, 'x'),
  )
  expect(dateHeaders(schedules)).toEqual({
    deprecation: '@1798761600',
    sunset: 'Fri, 01 Jan 2027 00:00:00 GMT',
  })
})

test('an event is logged once a minute, and endless clients cannot flood the log', () => {
  vi.useFakeTimers()
  const throttle = new LogThrottle()
  const allows = (client) => throttle.allows({ route: 'GET /', version: 7, client }, 'text')
  expect([allows('a'), allows('a'), allows('b')]).toEqual([true, false, true])
  vi.advanceTimersByTime(60_000)
  expect(allows('a')).toBe(true)
  expect(Array.from({ length: 5000 }, (_, index) => allows(index)).filter(Boolean)).toHaveLength(999)
})
