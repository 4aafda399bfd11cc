import { createServer } from 'node:http'
import {
  createServer as createHttp2Server,
  type Http2ServerRequest,
  type Http2ServerResponse,
} from 'node:http2'
import { createPolicy } from 'compatible-with'
import { csv, yaml } from 'compatible-with/codecs'
import { createElasticsearchPolicy } from 'compatible-with/elasticsearch'
import { compatibleWith, inFrontOf, negotiationOf, versioned } from 'compatible-with/node'
import { loadSpec, withSpec } from 'compatible-with/spec'
import { runTests } from 'compatible-with/testing'

const policy = withSpec(
  createPolicy({ vendor: 'acme', version: 8, codecs: [yaml(), csv()] }),
  loadSpec('spec'),
)

createServer(
  compatibleWith(policy, versioned({ current: (req, _res, { version }) => [req.url, version + 1] })),
)
createServer(inFrontOf(policy, (req, res) => res.end(String(negotiationOf(req).isBefore(8)))))
createHttp2Server(
  compatibleWith(
    createElasticsearchPolicy({ version: 9 }),
    (req: Http2ServerRequest, _res: Http2ServerResponse) => req.stream.id,
  ),
)
runTests('tests', { url: 'http://127.0.0.1:3000' }).then(({ passed }) => passed + 1)

const result = policy.negotiate({ hasBody: false })
export const outcome: string = result.ok ? result.responseType : result.code
// @ts-expect-error Only a refusal has a code.
result.code
