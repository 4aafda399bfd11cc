import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { compatibleWith } from 'compatible-with/node'
import { expect, onTestFinished, test, vi } from 'vitest'
import { folderOf } from '../support/files.js'
import { serveListener } from '../support/http.js'
import { acme } from '../support/policies.js'

const FORM_TYPES = ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data']
const WAYS = [
  '/form/0',
  '/form/1',
  '/form/2',
  '/fetch/text',
  '/fetch/untyped',
  '/fetch/disguised',
  '/beacon/text',
  '/beacon/untyped',
]

const pageAgainst = (url) => `<!doctype html>
${FORM_TYPES.map(
  (type, at) => `<iframe name="f${at}"></iframe>
  <form method="post" action="${url}/form/${at}" enctype="${type}" target="f${at}"><input name='{"a":"' value='"}'></form>`,
).join('')}
<script>
  const body = '{"a":1}'
  const post = (path, init) => fetch('${url}/fetch/' + path, { method: 'POST', mode: 'no-cors', ...init })
  for (const form of document.forms) form.submit()
  post('text', { body })
  post('untyped', { body: new Blob([body]) })
  post('disguised', { body, headers: { 'content-type': 'text/plain; x=application/json' } })
  navigator.sendBeacon('${url}/beacon/text', body)
  navigator.sendBeacon('${url}/beacon/untyped', new Blob([body]))
</script>`

function openInChromium(url) {
  const flags = [
    'headless',
    'disable-gpu',
    'disable-quic',
    'no-first-run',
    'disable-background-networking',
    'disable-component-update',
    'disable-sync',
    'remote-debugging-pipe',
    `user-data-dir=${folderOf()}`,
  ]
  // Chromium does not start as root with its sandbox on.
  if (process.getuid?.() === 0) flags.push('no-sandbox')
  const browser = spawn(process.env.CHROMIUM ?? 'chromium', [...flags.map((flag) => `--${flag}`), url], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  })
  const closed = once(browser, 'close')
  onTestFinished(async () => {
    // Asked to close, it stops writing to its profile before that is deleted.
    browser.stdio[4].resume()
    browser.stdio[3].write('{"id":1,"method":"Browser.close"}\0')
    await closed
  })
}

/** Lets a page on another origin post in every way, and returns what the server answered and stored. */
async function postFromAnotherOrigin(protect) {
  const [statuses, stored] = [new Map(), []]
  const listener = protect(async (req, res) => {
    if (await text(req)) stored.push(req.url)
    res.end()
  })
  const target = await serveListener((req, res) => {
    if (req.method === 'POST') res.on('finish', () => statuses.set(req.url, res.statusCode))
    listener(req, res)
  })
  const page = await serveListener((_req, res) =>
    res.setHeader('content-type', 'text/html').end(pageAgainst(target.url)),
  )
  openInChromium(page.url)
  await vi.waitFor(() => expect([...statuses.keys()].sort()).toEqual(WAYS.toSorted()), 60_000)
  return { statuses: [...new Set(statuses.values())].sort(), stored: stored.sort() }
}

test('an unprotected server stores what a foreign page posts', async () => {
  expect(await postFromAnotherOrigin((handler) => handler)).toEqual({
    statuses: [200],
    stored: WAYS.toSorted(),
  })
})

test('a protected server stores nothing', async () => {
  expect(await postFromAnotherOrigin((handler) => compatibleWith(acme(), handler))).toEqual({
    // The disguised type breaks the grammar.
    statuses: [400, 415],
    stored: [],
  })
})
