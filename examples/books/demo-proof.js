import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))

function prove(title, changes) {
  const args = [
    'openapi',
    'diff',
    'openapi/7.yaml',
    'openapi/8.yaml',
    '--accept',
    'accepted.txt',
    '--changes',
    changes,
  ]
  console.log(`\n# ${title}\n$ compatible-with ${args.join(' ')}`)
  const { status } = spawnSync(process.execPath, [CLI, ...args], {
    cwd: new URL('.', import.meta.url),
    stdio: 'inherit',
  })
  console.log(`exit code ${status}`)
}

export function showProof() {
  prove('The proof that version 7 still works', 'changes.js')

  const folder = mkdtempSync(join(tmpdir(), 'books-'))
  const file = join(folder, 'without-the-rename.mjs')
  const source = JSON.stringify(new URL('changes.js', import.meta.url))
  writeFileSync(
    file,
    `import changes from ${source}\ndelete changes[7].schemas.Book\nexport default changes\n`,
  )
  prove('The same, if the rename had been forgotten', file)
  rmSync(folder, { recursive: true })
}
