/** From room version 12 on, an ID has no server name. */
export const isRoomId = (text: string): boolean => /^![!-~]{1,254}$/.test(text);
