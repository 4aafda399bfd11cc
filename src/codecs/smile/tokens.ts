// The Smile format specification, version 1.0: https://github.com/FasterXML/smile-format-specification

export const SIGNATURE = [0x3a, 0x29, 0x0a]
export const SHARES_NAMES = 0x01
export const SHARES_VALUES = 0x02
/** A table of shared strings starts over when it is this full. */
export const MAX_SHARED = 1024

/** Tokens where a value is expected. A short form adds a length or an index to its token. */
export const VALUE = {
  shared: 0x01,
  emptyString: 0x20,
  null: 0x21,
  false: 0x22,
  true: 0x23,
  int32: 0x24,
  int64: 0x25,
  bigInteger: 0x26,
  float32: 0x28,
  float64: 0x29,
  bigDecimal: 0x2a,
  shortAscii: 0x40,
  shortUnicode: 0x80,
  smallInteger: 0xc0,
  longAscii: 0xe0,
  longUnicode: 0xe4,
  binary: 0xe8,
  longShared: 0xec,
  startArray: 0xf8,
  endArray: 0xf9,
  startObject: 0xfa,
  rawBinary: 0xfd,
} as const

/** Tokens where a field name is expected. */
export const NAME = {
  empty: 0x20,
  longShared: 0x30,
  long: 0x34,
  shared: 0x40,
  shortAscii: 0x80,
  shortUnicode: 0xc0,
  lastShortUnicode: 0xf7,
  endObject: 0xfb,
} as const

export const END_OF_STRING = 0xfc
export const END_OF_CONTENT = 0xff
