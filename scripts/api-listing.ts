/** What the three entry points export, and every declaration that those exports reach. */
import { relative, resolve } from "node:path";
import ts from "typescript";

export const API_LISTING_FILE = "docs/api.txt";

const ENTRY_POINTS = {
  "dormouse-pm": "firmware/index",
  "dormouse-pm/compat": "firmware/compat/index",
  "dormouse-pm/sim": "host-sim/index",
};

/** The declaration files that the package ships, kept in memory. */
function declarationProgram(): ts.Program {
  const { config } = ts.readConfigFile("tsconfig.types.json", ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, resolve("."));
  const emitted = new Map<string, string>();
  ts.createProgram(fileNames, { ...options, outDir: undefined }).emit(undefined, (path, text) =>
    emitted.set(resolve(path), text),
  );

  const host = ts.createCompilerHost(options);
  const isSource = (path: string): boolean => /(?<!\.d)\.ts$/.test(path);
  host.fileExists = (path) => emitted.has(resolve(path)) || (!isSource(path) && ts.sys.fileExists(path));
  host.readFile = (path) => emitted.get(resolve(path)) ?? ts.sys.readFile(path);
  return ts.createProgram(
    Object.values(ENTRY_POINTS).map((path) => resolve(`${path}.d.ts`)),
    { ...options, types: [] },
    host,
  );
}

export function apiListing(): string {
  const program = declarationProgram();
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const reached = new Map<ts.Node, { name: string; text: string }>();

  const reach = (symbol: ts.Symbol | undefined): void => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) {
      const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      const file = statement.getSourceFile();
      if (statement.parent !== file || reached.has(statement) || relative(".", file.fileName).includes("node_modules"))
        continue;
      const text = printer
        .printNode(ts.EmitHint.Unspecified, statement, file)
        .replace(/^ +(#private;|private .*)\n|^(export )?(declare )?/gm, "");
      reached.set(statement, { name: target?.name ?? "", text });
      visit(statement);
    }
  };
  const visit = (node: ts.Node): void =>
    ts.isIdentifier(node) ? reach(checker.getSymbolAtLocation(node)) : ts.forEachChild(node, visit);

  const sections = Object.entries(ENTRY_POINTS).map(([entryPoint, path]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(resolve(`${path}.d.ts`)) as ts.Node);
    const exports = checker.getExportsOfModule(module as ts.Symbol);
    exports.forEach(reach);
    return `# ${entryPoint}\n\n${exports
      .map(({ name }) => name)
      .sort()
      .join("\n")}`;
  });
  const declarations = Array.from(reached.values(), ({ name, text }) => `${name} ${text}`)
    .sort()
    .map((entry) => entry.replace(/^\S+ /, ""));
  return `${['Written by "npm run generate".', ...sections, "# Declarations", ...declarations].join("\n\n")}\n`;
}
