/** The page holds no data and loads no other file. It polls `v1/status`. */
export declare function statusPage(): {
    html: string;
    contentSecurityPolicy: string;
};
