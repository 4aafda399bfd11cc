import { loadSpec } from 'compatible-with/spec'
import { folderOf } from './files.js'

/** An API in the current shape. A route is "METHOD,METHOD /path", or that with more keys for the path. */
export function api(routes, more) {
  const paths = [routes].flat().map((given) => {
    const { route, ...keys } = typeof given === 'string' ? { route: given } : given
    const [methods, path] = route.split(' ')
    return { path, methods: methods.split(','), ...keys }
  })
  return { stability: 'stable', url: { paths }, ...more }
}

export function specFolder(apis) {
  const files = Object.entries(apis).map(([name, content]) => [
    `${name}.json`,
    name === '_common' ? content : { [name]: content },
  ])
  return folderOf(Object.fromEntries(files))
}

export const specOf = (apis) => loadSpec(specFolder(apis))
