import fc from 'fast-check'
import { expect, test } from 'vitest'
import { joinChunks, toBytes } from '../../src/body/chunks.js'
import { formCodec } from '../../src/body/form.js'
import { eventFraming, lineFraming, listFraming, sequenceFraming } from '../../src/body/framing.js'
import { PartByPart } from '../../src/body/part-by-part.js'
import { FUZZ } from '../support/policies.js'

const textOf = (chunk) => Buffer.from(toBytes(chunk)).toString()
const tricky = fc.string({ unit: fc.constantFrom(...'[]{},"\\ \né') })
const items = fc.array(
  fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.dictionary(tricky, tricky)).map((value) => ({ value })),
)
const cuts = fc.array(fc.nat(12), { minLength: 1 })
const mark = (item) => ({ ...item, isConverted: true })
const plain = (value) => JSON.parse(JSON.stringify(value))

/** Sends a text through a framing in chunks of these sizes, over and over. */
function through(framing, text, sizes) {
  const output = []
  const parts = new PartByPart({ framing, maxBytes: Infinity, output: (chunk) => output.push(chunk) })
  const bytes = toBytes(text)
  for (let [at, turn] = [0, 0]; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length] + 1
    parts.write(bytes.subarray(at, at + size))
    at += size
  }
  parts.end()
  return textOf(joinChunks(output))
}

test('a list gives the same however it is cut', () => {
  const convert = (text) => JSON.stringify(JSON.parse(textOf(text)).map(mark))
  const property = fc.property(items, cuts, fc.nat(2), (list, sizes, indent) => {
    const text = ` ${JSON.stringify(list, null, indent)}\n`
    expect(JSON.parse(through(listFraming(convert, true), text, sizes))).toEqual(plain(list.map(mark)))
  })
  fc.assert(property, FUZZ)
})

test('lines and the texts of a sequence are converted whole', () => {
  const kinds = [
    [lineFraming, '', undefined, /\n/],
    [sequenceFraming, '\x1e', 1, '\x1e'],
  ]
  const property = fc.property(
    items,
    cuts,
    fc.constantFrom(...kinds),
    (list, sizes, [framing, lead, indent, separator]) => {
      const write = (all) => all.map((item) => `${lead}${JSON.stringify(item, null, indent)}\n`).join('')
      const read = (text) =>
        textOf(text)
          .split(separator)
          .filter(Boolean)
          .map((json) => JSON.parse(json))
      expect(
        through(
          framing((text) => write(read(text).map(mark))),
          write(list),
          sizes,
        ),
      ).toBe(write(list.map(mark)))
    },
  )
  fc.assert(property, FUZZ)
})

test('events keep their other fields, with any line break, and data that is no JSON stays', () => {
  const convert = (data) => JSON.stringify(mark(JSON.parse(data)))
  const property = fc.property(items, cuts, fc.constantFrom('\n', '\r\n', '\r'), (list, sizes, end) => {
    const event = (data) =>
      ['event: book', ...data.split('\n').map((line) => `data: ${line}`), ': note', '', ''].join(end)
    const text = [...list.map((item) => JSON.stringify(item, null, 1)), '[DONE]'].map(event).join('')
    const events = through(eventFraming(convert), text, sizes).replace(/\r\n?/g, '\n').split(/\n\n+/)
    const wanted = [...list.map((item) => JSON.stringify(mark(item))), '[DONE]']
    expect(events.filter(Boolean)).toEqual(wanted.map((data) => `event: book\ndata: ${data}\n: note`))
  })
  fc.assert(property, FUZZ)
})

test("a multipart form is read and written as the platform's FormData has it", async () => {
  const name = fc.stringMatching(/^[a-zé[\] ]{1,6}$/)
  const entries = fc.uniqueArray(fc.tuple(name, fc.oneof(fc.string(), fc.uint8Array())), {
    // Names with one start are fields of one object, which the next test is for.
    selector: ([key]) => key.split(/(?<=.)\[/)[0],
    minLength: 1,
  })
  const property = fc.asyncProperty(entries, async (sent) => {
    const form = new FormData()
    for (const [key, value] of sent)
      form.append(key, typeof value === 'string' ? value : new File([value], 'a.bin'))
    const response = new Response(form)
    const parameters = { boundary: response.headers.get('content-type').split('boundary=')[1] }
    const bytes = new Uint8Array(await response.arrayBuffer())
    const codec = formCodec('multipart/form-data')
    const fields = codec.decode({ bytes, parameters })
    const valueAt = (key) =>
      /^[^[]+(\[[^[\]]*\])+$/.test(key)
        ? key
            .split('[')
            .map((step, at) => (at > 0 ? step.slice(0, -1) : step))
            .reduce((outer, step) => outer[step || 0], fields)
        : fields[key]
    for (const [key, value] of sent) if (typeof value === 'string') expect(valueAt(key)).toBe(value)
    expect(Buffer.from(codec.encode(fields, parameters)).toString('latin1').trim()).toBe(
      Buffer.from(bytes).toString('latin1').trim(),
    )
  })
  await fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 5 })
})

test('a nested form is read as the value that it spells, and written as it was sent', () => {
  const key = fc.stringMatching(/^[a-c]{1,2}$/)
  const { record } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, fc.string(), tie('record'), tie('list')),
    record: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 3, noNullPrototype: true }),
    list: fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
  }))
  const pairsOf = (value, name) =>
    typeof value === 'string'
      ? [[name, value]]
      : Object.entries(value).flatMap(([step, inner]) => pairsOf(inner, name ? `${name}[${step}]` : step))
  const property = fc.property(record, (value) => {
    const text = new URLSearchParams(pairsOf(value)).toString()
    const codec = formCodec('application/x-www-form-urlencoded')
    const fields = codec.decode({ text: () => text })
    expect([fields, codec.encode(fields)]).toEqual([value, text])
  })
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 5 })
})
