import type { UsedRights } from '#engine';
import type { Access, Needs } from '../access/access.ts';
import type { Program } from '../execution/program.ts';

type Need = [name: string, test: (access: Access) => boolean];

/** Numbers the rights that programs rely on, and the classes of callers, since a transaction's record holds only numbers. */
export class RightNumbers {
  readonly #classes = new Map<Access, number>();
  readonly #numbers = new Map<string, number>();
  readonly #needs: Need[] = [];

  /** What a transaction relies on once these callers have run the program in it. */
  usedBy(access: Access, program?: Program): UsedRights {
    if (!this.#classes.has(access)) this.#classes.set(access, this.#classes.size + 1);
    const classNumber = this.#classes.get(access) as number;
    return { classNumber, needs: program ? this.#needsOf(program) : new Int32Array() };
  }

  named(numbers: Int32Array): Needs {
    return new Map(Array.from(numbers, (number) => this.#needs[number] as Need));
  }

  #needsOf(program: Program): Int32Array {
    const numbers = new Set<number>();
    program.forEachNeed((test, name) => {
      if (!this.#numbers.has(name)) this.#numbers.set(name, this.#needs.push([name, test]) - 1);
      numbers.add(this.#numbers.get(name) as number);
    });
    return Int32Array.from(numbers);
  }
}
