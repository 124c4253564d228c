import { type Children } from "../children.js";
import { type Demo } from "../demo.js";
export declare function startPaxosDemo(children: Children, folder: string | undefined): Promise<Demo>;
