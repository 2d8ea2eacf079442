export { labelNumber, MibError, qualifiedName } from './definition.js';
export type { BaseType, Definition, DefinitionKind, IndexPart, IndexShape, Range, Syntax } from './definition.js';
export type { MibDetails } from './details.js';
export { Mib, type MibChild, type OidDescription } from './mib.js';
export { decodeIndex, encodeIndex, type IndexValue } from './table-index.js';
export { isValueType, VALUE_TYPES, type ValueType } from './value-parser.js';
export type { FormatOptions } from './value-text.js';
export { loadMibs, type LoadedMibs, type LoadOptions } from './loader/load.js';
export { problemText, type MibProblem } from './loader/problems.js';
