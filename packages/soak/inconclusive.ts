/** Ends a run that can give no verdict. Its message is the report's `reason`. */
export class Inconclusive extends Error {}
