/** Loads an optional peer when it is first needed. `load` names it literally, so that bundlers can see it. */
export async function importPeer<Module>(name: string, purpose: string, load: () => Promise<Module>) {
  try {
    return await load()
  } catch (cause) {
    if (!/MODULE_NOT_FOUND/.test(String((cause as { code?: string }).code))) throw cause
    throw new Error(`compatible-with: ${purpose} needs the package ${name}. Run: npm install ${name}`, {
      cause,
    })
  }
}
