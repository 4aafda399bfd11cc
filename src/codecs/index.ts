export { cbor } from './cbor.js'
export { smile } from './smile/codec.js'
export { csv, text, tsv } from './table.js'
export { yaml } from './yaml/codec.js'
