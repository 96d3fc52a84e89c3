import { readFileSync, readdirSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join } from 'node:path'
import ts from 'typescript'

/** The text of each file under a folder whose name matches, by its path from there. */
export function readAll(dir: string, pattern: RegExp): [name: string, text: string][] {
  return readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter(name => pattern.test(name)).map(name => [name, readFileSync(join(dir, name), 'utf8')])
}

/** The packages that these files import, without Node's own modules and Nuxt's `#aliases`. */
export function packagesImportedBy(files: [string, string][]): string[] {
  const specifiers = files.flatMap(([, text]) => ts.preProcessFile(text).importedFiles.map(file => file.fileName))
  // One that starts with `$` is a placeholder in a template of generated code.
  return [...new Set(specifiers.filter(name => !/^[.#$]/.test(name) && !isBuiltin(name)).map(name => name.match(/^(?:@[^/]+\/)?[^/]*/)![0]))].sort()
}

/** Top-level statements that are there only for their effect, which `sideEffects: false` lets a bundler drop. */
export function effectsIn([name, text]: [string, string]): string[] {
  const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true)
  const declares = (node: ts.Statement) => ts.isImportDeclaration(node)
    ? !!node.importClause
    : [ts.isVariableStatement, ts.isFunctionDeclaration, ts.isClassDeclaration, ts.isExportDeclaration, ts.isExportAssignment].some(is => is(node))
  return file.statements.filter(node => !declares(node)).map(node => `${name}: ${node.getText()}`)
}

/** What each source entry exports, as the compiler sees it. Packages are not loaded, which keeps this quick. */
export function exportsOf(entries: Record<string, string>): Record<string, { values: string[], types: string[] }> {
  const options = { noLib: true, types: [], module: ts.ModuleKind.Preserve }
  const host = ts.createCompilerHost(options)
  host.resolveModuleNameLiterals = (names, from) => names.map(({ text }) => ts.resolveModuleName(text.startsWith('.') ? text : join(dirname(from), 'none'), from, options, host))
  const program = ts.createProgram(Object.values(entries), options, host)
  const checker = program.getTypeChecker()
  const isValue = (symbol: ts.Symbol) => !symbol.declarations?.some(ts.isTypeOnlyExportDeclaration)
    && !!((symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).flags & ts.SymbolFlags.Value)

  return Object.fromEntries(Object.entries(entries).map(([name, file]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!)
    const names = (value: boolean) => symbols.filter(symbol => isValue(symbol) === value).map(symbol => symbol.name).sort()
    return [name, { values: names(true), types: names(false) }]
  }))
}
