import { IDL, update } from 'azle';

export default class {
  @update([IDL.Text], IDL.Text)
  echo(text: string): string {
    return text;
  }
}
