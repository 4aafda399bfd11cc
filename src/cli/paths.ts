import { statSync } from 'node:fs'
import { UsageError } from './usage.js'

export function checkExists(path: string, kind: 'file' | 'folder' | 'file or folder'): string {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats || kind === (stats.isDirectory() ? 'file' : 'folder'))
    throw new UsageError(`There is no ${kind} ${path}`)
  return path
}
