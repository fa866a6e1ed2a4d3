// The IC's system calls that the kernel makes. Those of stable memory are in storage/stable.ts.

@external('ic0', 'canister_cycle_balance128')
export declare function canister_cycle_balance128(target: usize): void;
@external('ic0', 'canister_version')
export declare function canister_version(): u64;
@external('ic0', 'certified_data_set')
export declare function certified_data_set(source: usize, size: i32): void;
@external('ic0', 'data_certificate_copy')
export declare function data_certificate_copy(target: usize, offset: i32, size: i32): void;
@external('ic0', 'data_certificate_present')
export declare function data_certificate_present(): i32;
@external('ic0', 'data_certificate_size')
export declare function data_certificate_size(): i32;
@external('ic0', 'in_replicated_execution')
export declare function in_replicated_execution(): i32;
@external('ic0', 'msg_arg_data_copy')
export declare function msg_arg_data_copy(target: usize, offset: i32, size: i32): void;
@external('ic0', 'msg_arg_data_size')
export declare function msg_arg_data_size(): i32;
@external('ic0', 'msg_caller_copy')
export declare function msg_caller_copy(target: usize, offset: i32, size: i32): void;
@external('ic0', 'msg_caller_size')
export declare function msg_caller_size(): i32;
@external('ic0', 'msg_reply')
export declare function msg_reply(): void;
@external('ic0', 'msg_reply_data_append')
export declare function msg_reply_data_append(source: usize, size: i32): void;
@external('ic0', 'performance_counter')
export declare function performance_counter(kind: i32): u64;
@external('ic0', 'time')
export declare function ic0_time(): u64;
@external('ic0', 'trap')
export declare function trap(message: usize, length: i32): void;
