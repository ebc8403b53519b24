// The published types leave out the grammar table, the only part of the package that we use.
declare module "sdp-transform/lib/grammar.js" {
  const grammar: Record<string, { name?: string; push?: string; reg?: RegExp }[]>;
  export default grammar;
}
