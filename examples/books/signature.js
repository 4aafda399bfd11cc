import { createHmac, timingSafeEqual } from 'node:crypto'

const SECRET = process.env.WEBHOOK_SECRET ?? 'only for the example'

export const sign = (bytes) => createHmac('sha256', SECRET).update(bytes).digest('hex')

/** For `express.json({ verify })`, which answers 403 if it throws. */
export function verifySignature(req, _res, bytes) {
  const [sent, right] = [req.headers['x-signature'] ?? '', sign(bytes)].map((text) => Buffer.from(text))
  if (sent.length !== right.length || !timingSafeEqual(sent, right))
    throw new Error('The signature is wrong.')
}
