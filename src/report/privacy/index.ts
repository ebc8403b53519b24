export { Redactor } from "./redactor.js";
export { maskSecrets } from "./secrets.js";
