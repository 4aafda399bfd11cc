import { expect } from 'vitest'
import { asVersion, JSON_BODY, twin } from './http.js'

/** What every server in examples/frameworks answers. */
export async function expectExampleAnswers(url) {
  const post = (headers, book) =>
    fetch(`${url}/books`, { method: 'POST', headers, body: JSON.stringify(book) })
  expect(await (await post(JSON_BODY, { title: 'Emma' })).json()).toEqual({ id: 1, title: 'Emma' })

  const old = await post(asVersion(7), { name: 'Emma' })
  expect(await old.json()).toEqual({ id: 1, name: 'Emma' })
  expect(Object.fromEntries(old.headers)).toMatchObject({
    'content-type': `${twin(7)}; charset=utf-8`,
    vary: 'Accept',
    warning: '299 acme-8.4.0 "Field [name] was renamed in version 8. Use [title] instead."',
  })

  const refused = await post({}, { title: 'Emma' })
  expect([refused.status, (await refused.json()).code]).toEqual([415, 'content_type_unsupported'])
}
