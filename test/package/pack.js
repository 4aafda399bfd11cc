import { execFileSync } from 'node:child_process'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/** Packs the library once, for every test in this folder. */
export default function pack({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'compatible-with-'))
  execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { encoding: 'utf8' })
  provide('tarball', join(folder, readdirSync(folder)[0]))
  return () => rmSync(folder, { recursive: true })
}
