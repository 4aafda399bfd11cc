import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { createApp } from './app.js'
import { createApp as createLastRelease } from './last-release.js'
import { callAsVersion7 } from './old-client.js'

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))

function show(title, args, cwd) {
  console.log(`\n# ${title}\n$ compatible-with ${args.join(' ')}`)
  const { status } = spawnSync(process.execPath, [CLI, ...args], { cwd, stdio: 'inherit' })
  console.log(`exit code ${status}`)
}

async function serveOldClient(app) {
  const server = app.listen(0, '127.0.0.1')
  await once(server, 'listening')
  await callAsVersion7(`http://127.0.0.1:${server.address().port}`)
  server.close()
  server.closeAllConnections()
}

async function compareRecordings(folder) {
  await serveOldClient(createLastRelease({ recording: join(folder, 'old') }))
  await serveOldClient(createLastRelease({ recording: join(folder, 'old-again') }))
  await serveOldClient(createApp({ recording: join(folder, 'new') }))
  const args = ['compare', 'old', 'new', '--noise', 'old-again']
  show('The proof by recordings: a client of 7 gets what it got from the last release', args, folder)
}

function compareDocuments(folder) {
  const file = join(folder, 'without-the-rename.mjs')
  const source = JSON.stringify(new URL('changes.js', import.meta.url))
  writeFileSync(
    file,
    `import changes from ${source}\ndelete changes[7].schemas.Book\nexport default changes\n`,
  )
  const documents = ['openapi/7.yaml', 'openapi/8.yaml']
  const args = ['openapi', 'diff', ...documents, '--accept', 'accepted.txt', '--changes', file]
  show('The proof by documents, if the rename had been forgotten', args, new URL('.', import.meta.url))
}

export async function showProof() {
  const folder = mkdtempSync(join(tmpdir(), 'books-'))
  await compareRecordings(folder)
  compareDocuments(folder)
  rmSync(folder, { recursive: true })
}
