// Moddable resolves a relative import against the module's name and not its file. So each module is named after its
// path, and the short names are these aliases. Only mcconfig can resolve their imports.
export * from "dormouse-pm/firmware/index";
