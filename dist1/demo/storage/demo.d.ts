import type { Children } from "../children.js";
import { type Demo } from "../demo.js";
export declare function startStorageDemo(children: Children): Promise<Demo>;
