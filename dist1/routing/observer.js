export function resultName(result) {
    if (!result)
        return "cancelled";
    return "code" in result ? result.code : result.outcome;
}
export const unobserved = {
    onStart() { },
    onEnd() { },
    onTrouble() { },
    onSettled() { },
    onRepair() { },
    onMirror() { },
};
