import { type ListenAddress } from "../../support/address.js";
import { type Context } from "./context.js";
export declare const DEFAULT_ADDRESSES: {
    http: string;
    grpc: string;
    admin: string;
};
export declare function listen(context: Context): import("./shapes.js").Schema<{
    http: false | {
        address: ListenAddress;
        tls?: {
            cert: string;
            key: string;
            ca?: string | undefined;
        } | undefined;
        token?: string | {
            file: string;
        } | undefined;
        open: boolean;
    };
    grpc: false | {
        address: ListenAddress;
        tls?: {
            cert: string;
            key: string;
            ca?: string | undefined;
        } | undefined;
        token?: string | {
            file: string;
        } | undefined;
        open: boolean;
    };
    admin: false | {
        address: ListenAddress;
        tls?: {
            cert: string;
            key: string;
            ca?: string | undefined;
        } | undefined;
        token?: string | {
            file: string;
        } | undefined;
        open: boolean;
    };
}>;
