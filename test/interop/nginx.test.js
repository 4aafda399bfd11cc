import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync } from 'node:fs'
import { createServer } from 'node:http'
import { compatibleWith, versioned } from 'compatible-with/node'
import { expect, onTestFinished, test, vi } from 'vitest'
import { folderOf } from '../support/files.js'
import { listen, serveListener, twin } from '../support/http.js'
import { acme } from '../support/policies.js'

async function behindNginx(handler) {
  const upstream = await serveListener(compatibleWith(acme(), handler))
  const { port, url, close } = await listen(createServer())
  await close()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  )
  const folder = folderOf({
    'nginx.conf': `daemon off; pid nginx.pid; events {}
      http {
        access_log off; ${temporary.join(' ')}
        proxy_cache_path cache keys_zone=api:1m;
        server {
          listen 127.0.0.1:${port};
          location / {
            proxy_pass ${upstream.url}; proxy_cache api; proxy_cache_valid 200 1m;
            add_header X-Cache $upstream_cache_status;
          }
        }
      }`,
  })
  // Started by root, its workers run as another user.
  chmodSync(folder, 0o755)
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: 'inherit',
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  })
  onTestFinished(() => nginx.kill() && once(nginx, 'close'))
  await vi.waitFor(() => fetch(`${url}/ready`), 20_000)
  return url
}

test('a cache gives each version its own answer', async () => {
  const url = await behindNginx(versioned({ current: () => 'eight', 7: () => 'seven' }))
  const answers = []
  for (const version of [7, 8, 7, 8, 7, 8]) {
    const response = await fetch(`${url}/books`, { headers: { accept: twin(version) } })
    answers.push(`${await response.json()} ${response.headers.get('x-cache')}`)
  }
  expect(answers).toEqual(['seven MISS', 'eight MISS', 'seven HIT', 'eight HIT', 'seven HIT', 'eight HIT'])
})

test('a flood of warnings fits its header buffer', async () => {
  const url = await behindNginx((_req, _res, { warn }) => {
    for (let count = 0; count < 500; count++) warn(`${count} ${'é'.repeat(count)}`)
    return 'done'
  })
  const response = await fetch(url)
  expect([response.status, response.headers.has('warning')]).toEqual([200, true])
})
