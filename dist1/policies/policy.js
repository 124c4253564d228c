export const isAnswer = (verdict) => typeof verdict === "object" && "response" in verdict;
