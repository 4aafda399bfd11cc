let mark: string | undefined

/**
 * What a string starts with while it stands in for a number. No client can guess it. It is made on first
 * use, as some runtimes give no random values while a module loads.
 */
export function numberMark(): string {
  mark ??= `number-${crypto.getRandomValues(new Uint32Array(4)).join('-')}-is-`
  return mark
}
