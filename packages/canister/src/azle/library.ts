// What Cistern uses of Azle's library, as `#canister/azle`.
export { call, performanceCounter, setTimer } from 'azle';
