import { execFileSync } from 'node:child_process'
import { join, resolve } from 'node:path'
import { Validator } from '@seriousme/openapi-schema-validator'
import { pinnedFetch } from 'compatible-with/client'
import { emitOpenApi, loadOpenApi } from 'compatible-with/openapi'
import express from 'express'
import createClient from 'openapi-fetch'
import openapiTS, { astToString } from 'openapi-typescript'
import { chromium } from 'playwright-core'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createApp, documentOf } from '../../examples/books/app.js'
import { folderOf } from '../support/files.js'
import { serveListener } from '../support/http.js'
import { runNode } from '../support/processes.js'

const PAGE = `<!doctype html><link rel="stylesheet" href="swagger-ui.css"><div id="ui"></div>
<script src="swagger-ui-bundle.js"></script>
<script>SwaggerUIBundle({ url: 'api.json', dom_id: '#ui', validatorUrl: null, tryItOutEnabled: true })</script>`

async function openPage(url) {
  const executablePath = execFileSync('which', [process.env.CHROMIUM ?? 'chromium'], {
    encoding: 'utf8',
  }).trim()
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] })
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  await page.route(
    (address) => address.origin !== url,
    (route) => route.abort(),
  )
  await page.goto(`${url}/docs/`)
  return page
}

describe.each([
  [7, 'name', 'title'],
  [8, 'title', 'name'],
])('the emitted document of major %i', (major, field, otherField) => {
  const emit = async () => emitOpenApi(await loadOpenApi(documentOf(major)), { vendor: 'acme', major })

  test('is valid', async () => {
    expect(await new Validator().validate(await emit())).toEqual({ valid: true })
  })

  test('lets Swagger UI get that major from the example server', async () => {
    const emitted = await emit()
    const app = express()
    app.get('/docs/', (_req, res) => res.send(PAGE))
    app.get('/docs/api.json', (_req, res) => res.json(emitted))
    app.use('/docs', express.static('node_modules/swagger-ui-dist'))
    app.use(createApp())
    const { url } = await serveListener(app)
    const page = await openPage(url)

    async function execute(method, body) {
      const block = page.locator(`.opblock-${method}`).filter({ has: page.locator('[data-path="/books"]') })
      await block.locator('.opblock-summary-control').click()
      if (body) await block.locator('textarea').fill(JSON.stringify(body))
      const [response] = await Promise.all([
        page.waitForResponse(`${url}/books`),
        block.locator('button.execute').click(),
      ])
      return response
    }
    const created = await execute('post', { [field]: 'Emma' })
    expect([created.status(), await created.json()]).toEqual([201, { id: 2, [field]: 'Emma' }])
    expect(created.headers()['content-type']).toContain(`compatible-with=${major}`)
    const deleted = await execute('delete')
    expect([deleted.status(), deleted.request().headers().accept]).toEqual([
      204,
      expect.stringContaining(`compatible-with=${major}`),
    ])
  })

  test('gives openapi-typescript the types of what pinnedFetch gets', async () => {
    const { url } = await serveListener(createApp())
    const client = createClient({ baseUrl: url, fetch: pinnedFetch({ vendor: 'acme', version: major }) })
    const { data } = await client.POST('/books', { body: { [field]: 'Emma' } })
    expect(data).toEqual({ id: 2, [field]: 'Emma' })

    const use = `import createClient from 'openapi-fetch'
import type { paths } from './api.js'
const client = createClient<paths>()
const { data } = await client.POST('/books', { body: { ${field}: 'Emma' } })
export const text: string | undefined = data?.${field}
export const answer: typeof data = ${JSON.stringify(data)}
// @ts-expect-error
data?.${otherField}`
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: 'nodenext',
      target: 'es2022',
      types: [],
    }
    const files = {
      'api.ts': astToString(await openapiTS(await emit())),
      'use.ts': use,
      'tsconfig.json': { compilerOptions },
    }
    const folder = folderOf(files, resolve('reports'))
    const { code, stdout } = await runNode([
      'node_modules/typescript/bin/tsc',
      '-p',
      join(folder, 'tsconfig.json'),
    ])
    expect([stdout, code]).toEqual(['', 0])
  })
})
