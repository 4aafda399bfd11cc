import { execFileSync } from 'node:child_process'
import cors from 'cors'
import { build } from 'esbuild'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { serveListener } from '../support/http.js'
import { SUNSET, serveBooks } from '../support/pinned-api.js'

/** Runs in the page. */
async function useApi(url) {
  const warnings = []
  const onWarning = ({ text, sunset }) => warnings.push([text, sunset.toISOString()])
  const fetch7 = client.pinnedFetch({ vendor: 'acme', version: 7, onWarning })
  const json = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"name":"Sanditon"}',
  }
  const form = new FormData()
  form.set('cover', new Blob(['art']), 'cover.png')
  const answers = [
    await fetch7(`${url}/books`, json),
    await fetch7(new Request(`${url}/books`, json)),
    await fetch7(`${url}/books`),
    await fetch7(`${url}/covers`, { method: 'POST', body: form }),
    await fetch(`${url}/books`),
  ]
  return { bodies: await Promise.all(answers.map((answer) => answer.json())), warnings }
}

test('a page on another origin is served 7, and hears each warning once', async () => {
  const { outputFiles } = await build({
    entryPoints: ['src/client/index.ts'],
    bundle: true,
    globalName: 'client',
    write: false,
  })
  const site = await serveListener((_req, res) =>
    res.setHeader('content-type', 'text/html').end(`<!doctype html><script>${outputFiles[0].text}</script>`),
  )
  const api = await serveBooks(
    cors({ origin: site.url, exposedHeaders: ['Warning', 'Deprecation', 'Sunset'] }),
  )
  const executablePath = execFileSync('which', [process.env.CHROMIUM ?? 'chromium'], {
    encoding: 'utf8',
  }).trim()
  const browser = await chromium.launch({ executablePath })
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  await page.goto(site.url)

  const { bodies, warnings } = await page.evaluate(useApi, api.url)
  expect(bodies).toEqual([
    { name: 'Sanditon' },
    { name: 'Sanditon' },
    { name: 'Emma' },
    { version: 7, text: 'art' },
    { title: 'Emma' },
  ])
  expect(warnings.filter(([text]) => text.includes('[name]'))).toEqual([[expect.any(String), SUNSET]])
})
