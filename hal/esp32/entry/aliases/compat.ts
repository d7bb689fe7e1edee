export * from "dormouse-pm/firmware/compat/index";
