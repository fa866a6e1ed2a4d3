// WASI's numbers. A `__syscall_` function returns one negated, and an `fd_` function as it is.
export const EACCES = 2;
export const EBADF = 8;
export const EINVAL = 28;
export const EMFILE = 33;
export const ENOENT = 44;
export const ENOMEM = 48;
export const ENOSPC = 51;
export const ENOSYS = 52;
