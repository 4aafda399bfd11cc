import { Controller, Get, Version } from '@nestjs/common'
import { createPolicy } from 'compatible-with'
import { expect, test } from 'vitest'
import { controller, PLATFORMS, serveApp } from '../nestjs/app.js'

const VERSIONS = ['2.8', '2.9', '2.10', '2.11']
const policy = createPolicy({ vendor: 'acme', versions: VERSIONS, versionFrom: { path: '/v{version}' } })

/** Each route's methods, by name, with what `@Version` gives them. */
const ROUTES = {
  kept: { any: undefined, old: '2.9' },
  shared: { ends: ['2.8', '2.11'], middle: '2.10' },
  fallback: { any: undefined, now: '2.11', before: '2.10' },
  removed: { older: '2.8', old: '2.10' },
}

test.each(Object.keys(PLATFORMS))(
  'on %s, a method serves its version and the older ones that have none',
  async (platform) => {
    const methods = Object.entries(ROUTES).flatMap(([path, byName]) =>
      Object.entries(byName).map(([name, version]) => ({
        with: [Get(path), ...(version ? [Version(version)] : [])],
        does: () => [name],
      })),
    )
    const api = await serveApp(platform, {
      policy,
      controllers: [controller([Controller()], { ...methods })],
    })
    async function servedBy(path) {
      const answers = await Promise.all(VERSIONS.map((version) => api.send(`/v${version}/${path}`)))
      return answers.map(({ status, json }) => (status === 200 ? json[0] : status))
    }
    expect(await servedBy('kept')).toEqual(['old', 'old', 'any', 'any'])
    expect(await servedBy('shared')).toEqual(['ends', 'middle', 'middle', 'ends'])
    expect(await servedBy('fallback')).toEqual(['any', 'any', 'before', 'now'])
    expect(await servedBy('removed')).toEqual(['older', 'old', 'old', 404])
  },
)
