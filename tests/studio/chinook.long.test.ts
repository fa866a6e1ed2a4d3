// Each screen of the console, in Chromium, through the development server's HTTP interface.
import { readFileSync } from 'node:fs';
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { studioDatabase } from '../../packages/cli/src/commands/studio.ts';
import { startStudio } from '../../packages/studio/src/index.ts';
import { enterProject, serve } from '../data/support.ts';
import { schema } from '../fixtures/chinook/schema.ts';
import { buildFixture } from '../support/build.ts';
import { chinookPath } from '../support/chinook.ts';
import { chromiumPath } from '../support/chromium.ts';
import { plainRows } from '../support/stable-memory.ts';
import { button, eventually, gridRow, photograph, sees, typeCode, useChromium } from './browser.ts';
import { useStudios } from './support.ts';

describe.skipIf(!chromiumPath || !chinookPath)('the console on Chinook', () => {
  const root = enterProject({});
  const open = useChromium();
  const start = useStudios();
  let studio, server, canister, db;

  beforeAll(async () => {
    const migrations = { '001_chinook.sql': readFileSync(chinookPath, 'utf8') };
    const served = await serve(
      root,
      (await buildFixture('chinook', { entry: 'served.ts', migrations })).wasm,
    );
    ({ server, canister } = served);
    db = connect(schema, served.canister.transport(served.developer));
    studio = await startStudio(await studioDatabase({}), 0);
  });
  afterAll(() => Promise.all([studio?.close(), server?.close()]));

  const statusBar = (page) => page.locator('.status-bar').textContent();
  const cell = (page, name) => page.getByRole('gridcell', { name, exact: true }).first();

  test('a table is browsed, sorted, searched and filtered, and its keys are followed', async () => {
    const page = await open(studio);
    await sees(page, 'Development server');
    expect(page.url()).not.toContain('token');
    await page.getByRole('link', { name: 'tracks', exact: true }).click();
    await eventually(() => statusBar(page)).toContain('100 of 3,503 rows');
    await photograph(page, 'table');
    await page.getByRole('grid').evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
    await eventually(() => statusBar(page)).toContain('200 of 3,503 rows');

    for (const first of ['1071', '5286953']) {
      await page.getByRole('columnheader', { name: 'Milliseconds' }).click();
      await eventually(() => gridRow(page, 1)).toContain(first);
    }
    await page.getByRole('searchbox', { name: 'Search rows' }).fill('STAIRWAY');
    await page.keyboard.press('Enter');
    await eventually(() => statusBar(page)).toBe('3 rows');

    await button(page, 'Filter').click();
    await page.getByLabel('Column').selectOption('Milliseconds');
    await page.getByLabel('Operator').selectOption('Lt');
    await page.getByLabel('Value').fill('500000');
    await page.keyboard.press('Enter');
    await eventually(() => statusBar(page)).toBe('1 row');
    await photograph(page, 'filtered');

    await page.getByRole('grid').evaluate((grid) => grid.scrollTo(0, 0));
    await page.getByRole('link', { name: 'Show in albums' }).click();
    await eventually(() => gridRow(page, 1)).toEqual(['131', 'IV', '22']);
    await button(page, 'Open row').click();
    await page.getByRole('link', { name: 'tracks by AlbumId' }).click();
    await eventually(() => statusBar(page)).toBe('8 rows');
    await page.goBack();
    await page.getByRole('searchbox', { name: 'Search rows' }).fill('no such album');
    await page.keyboard.press('Enter');
    await sees(page, 'No row matches');
  });

  test('a row is added, edited and deleted, with errors beside their fields', async () => {
    const page = await open(studio, 'tables?table=albums&order=-AlbumId');
    const form = page.getByRole('dialog').first();
    const field = (name) => form.getByRole('textbox', { name });
    const errorOf = (name) =>
      form
        .locator('.field', { has: page.getByRole('textbox', { name }) })
        .getByRole('alert')
        .textContent();
    await button(page, 'Add row').click();
    await page.keyboard.type('4000000000');
    await field('ArtistId').fill('9999');
    await button(form, 'Add').click();
    expect(await errorOf('AlbumId')).toContain('out of range for int32');
    await field('AlbumId').fill('400');
    await button(form, 'Add').click();
    expect(await errorOf('Title')).toContain('Title');
    const title = '<img src=x onerror=alert(1)>';
    await field('Title').fill(title);
    await button(form, 'Add').click();
    expect(await errorOf('ArtistId')).toContain('artists');
    await button(form, 'Choose from artists').click();
    await form.getByRole('searchbox').fill('zeppelin');
    await page.keyboard.press('Enter');
    await sees(form, 'Dread Zeppelin');
    await photograph(page, 'new-row');
    await form.getByRole('button', { name: '22 Led Zeppelin' }).click();
    await button(form, 'Add').click();
    await eventually(() => gridRow(page, 1)).toEqual(['400', title, '22']);
    expect(await page.locator('main img').count()).toBe(0);

    await cell(page, '400').click();
    for (const key of ['ArrowRight', 'Enter', 'Control+a']) await page.keyboard.press(key);
    await page.keyboard.type('Demos');
    await page.keyboard.press('Enter');
    await eventually(() => gridRow(page, 1)).toEqual(['400', 'Demos', '22']);
    expect((await db.albums.get(400)).Title).toBe('Demos');

    for (const row of [1, 2])
      await page
        .getByRole('checkbox', { name: 'Select', exact: true })
        .nth(row - 1)
        .check();
    await button(page, 'Delete 2').click();
    await button(form, 'Delete').click();
    await sees(form, 'STILL_REFERENCED');
    await photograph(page, 'delete');
    await page.keyboard.press('Escape');
    await page.getByRole('checkbox', { name: 'Select', exact: true }).nth(1).uncheck();
    await button(page, 'Delete 1').click();
    expect(await db.albums.count()).toBe(348);
    await button(form, 'Delete').click();
    await eventually(() => gridRow(page, 1)).toContain('347');
    expect(await db.albums.count()).toBe(347);
  });

  test('an edit to a row that has changed meanwhile is refused, and what was typed is kept', async () => {
    const page = await open(studio, 'tables?table=invoices');
    await button(page, 'Open row').first().click();
    await page.getByRole('textbox', { name: 'BillingCity' }).fill('Bonn');
    await db.invoices.update({ where: { InvoiceId: 1 }, set: { Total: '2.50' } });
    await button(page, 'Save').click();
    await sees(page, 'Someone has changed or deleted this row');
    await photograph(page, 'conflict');
    expect((await db.invoices.get(1)).BillingCity).toBe('Stuttgart');
    await button(page, 'Read it again').click();
    await eventually(() => page.getByRole('textbox', { name: 'Total' }).inputValue()).toMatch(/^2\.5/);
    await page.getByLabel('InvoiceDate').fill('2021-01-01T09:30');
    await page.keyboard.press('Control+Enter');
    await cell(page, 'Bonn').waitFor();
    expect(await db.invoices.get(1)).toMatchObject({
      BillingCity: 'Bonn',
      InvoiceDate: new Date('2021-01-01T09:30Z'),
    });
  });

  test('the SQL editor completes, runs, explains, and asks before it writes', async () => {
    const page = await open(studio, 'sql');
    await typeCode(page, 'SQL statement', 'SELECT * FROM Track WHERE Track.');
    await page.keyboard.type('Mil');
    await page.getByRole('option', { name: 'Milliseconds' }).waitFor();
    await page.keyboard.press('Control+Enter');
    await page.getByRole('option', { name: 'Milliseconds' }).waitFor({ state: 'detached' });

    const sales = `SELECT g.Name, count(*) AS sold, round(sum(l.UnitPrice), 2) AS revenue
FROM InvoiceLine l JOIN Track t USING (TrackId) JOIN Genre g USING (GenreId)
GROUP BY g.Name ORDER BY sold DESC;`;
    await typeCode(page, 'SQL statement', `SELECT 'not this; one';\n\n-- What sells\n${sales}`);
    await page.keyboard.press('Control+Enter');
    await eventually(() => gridRow(page, 1)).toEqual(['Rock', '835', '826.65']);
    await photograph(page, 'sql');
    await button(page, 'Explain').click();
    await sees(page, 'Scans a whole table');
    await sees(page, /SEARCH . USING INTEGER PRIMARY KEY/);
    await photograph(page, 'sql-plan');

    await typeCode(page, 'SQL statement', 'SELECT nothing_here FROM Track');
    await button(page, 'Run').click();
    await sees(page.getByRole('alert'), 'no such column');

    await typeCode(page, 'SQL statement', 'DELETE FROM PlaylistTrack WHERE PlaylistId = 18');
    await page.keyboard.press('Control+Enter');
    await sees(page, 'Run a statement that writes?');
    expect(await db.playlistTracks.count({ where: { PlaylistId: 18 } })).toBe(1);
    await button(page.getByRole('dialog'), 'Run').click();
    await eventually(() => statusBar(page)).toBe('1 row changed');
    expect(await db.playlistTracks.count({ where: { PlaylistId: 18 } })).toBe(0);
  });

  test('the GraphQL editor completes, runs, explains, and asks before a mutation', async () => {
    const page = await open(studio, 'graphql');
    const response = async () =>
      JSON.parse(await page.getByRole('region', { name: 'Response' }).textContent());
    await button(page, 'Run').click();
    expect((await response()).data.readArtist[0]).toEqual({ ArtistId: '1', Name: 'AC/DC' });
    await typeCode(page, 'GraphQL document', '{ readTrack { ');
    await page.keyboard.type('Mil');
    await page.getByRole('option', { name: 'Milliseconds' }).waitFor();

    const rename = 'mutation Rename { updateArtist(input: { ArtistId: 2, Name: "Renamed" }) { Name } }';
    const albums = `query Albums($id: ID) {
  readArtist(search: { ArtistId: { eq: $id } }) {
    Name
    albums { Title }
  }
  countTrack(search: { Milliseconds: { gt: 5000000 } })
}`;
    await typeCode(page, 'GraphQL variables', '{ "id": 1 }');
    await typeCode(page, 'GraphQL document', `${rename}\n\n${albums}`);
    await page.keyboard.press('Control+Enter');
    await sees(page, 'Let There Be Rock');
    expect((await response()).data).toMatchObject({ readArtist: [{ Name: 'AC/DC' }], countTrack: 2 });
    await photograph(page, 'graphql');
    await button(page, 'Explain').click();
    await sees(page.getByRole('region', { name: 'Plan of readArtist' }), 'No full scan');
    await sees(page.getByRole('region', { name: 'Plan of countTrack' }), 'Scans a whole table');
    await photograph(page, 'graphql-plans');

    await page.getByRole('textbox', { name: 'GraphQL document' }).press('Control+Home');
    await button(page, 'Explain').click();
    await sees(page, 'Only a query has plans');
    await button(page, 'Run').click();
    await sees(page, 'Run a mutation?');
    expect((await db.artists.get(2)).Name).toBe('Accept');
    await button(page.getByRole('dialog'), 'Run').click();
    expect(await response()).toEqual({ data: { updateArtist: [{ Name: 'Renamed' }] } });
  });

  test('only a manager gets the plans of GraphQL, and only of tables that it may read', async () => {
    const sender = testPrincipal('planner');
    const { call } = await start(canister, { sender });
    const explain = (type) => call('explainGraphql', { document: `{ count${type} }`, variables: '' });
    await db.acl.grant(sender, [{ table: 'tracks', right: 'read' }]);
    await expect(explain('Track')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await db.acl.grant(sender, ['manage']);
    expect(await explain('Track')).toMatchObject([{ title: 'countTrack' }]);
    await expect(explain('Album')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  test('the diagram has every table and foreign key, in the dark too', async () => {
    const page = await open(studio, 'diagram');
    await eventually(() => page.locator('.react-flow__edge').count()).toBe(11);
    expect(await page.locator('.table-box').count()).toBe(11);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(255, 255, 255)');
    await button(page, 'Use the dark theme').click();
    expect(await background()).toBe('rgb(20, 24, 29)');
    await photograph(page, 'diagram-dark');
    await page.locator('.table-box').getByRole('link', { name: 'customers' }).click();
    await eventually(() => statusBar(page)).toBe('59 rows');
    await photograph(page, 'table-dark');
    await button(page, 'Use the system theme').click();
  });

  test('grants are given, logged and taken away', async () => {
    const reporting = testPrincipal('reporting').toText();
    const grantsOf = async () =>
      (await db.acl.list()).find(({ principal }) => principal.toText() === reporting)?.grants;
    const page = await open(studio, 'access');
    await button(page, 'Add principal').click();
    await page.getByRole('textbox', { name: 'Principal' }).fill('nobody');
    await page.getByLabel('read:invoices').check();
    await button(page, 'Save').click();
    await sees(page, 'This is not a principal');
    await page.getByRole('textbox', { name: 'Principal' }).fill(reporting);
    await photograph(page, 'grant-editor');
    await button(page, 'Save').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await grantsOf()).toEqual([{ table: 'invoices', right: 'read' }]);
    await photograph(page, 'grants');

    await button(page.getByRole('row', { name: reporting }), 'Remove').click();
    await button(page.getByRole('dialog'), 'Remove').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await grantsOf()).toBeUndefined();
    await button(page, 'Log').click();
    await sees(page.getByRole('row').nth(1), 'revoked read:invoices');
    await photograph(page, 'log');
    await button(page, 'Policies').click();
    await sees(page, 'Only a grant gives read, insert, update, delete.');
  });

  test('the status has the size, the cycles, the migrations and the rows', async () => {
    const page = await open(studio, 'status');
    await sees(page.getByRole('region', { name: 'Migrations' }), '001_chinook');
    expect(await page.locator('.figures').textContent()).toMatch(
      /Database[\d.]+ [KM]iB.*Cycles[\d.,]+ T.*Days of cycles/,
    );
    await photograph(page, 'status');
    await button(page, 'Count rows').click();
    await page.getByRole('row', { name: 'tracks 3,503' }).waitFor();
  });

  test('a failed job names its row, and can be retried', async () => {
    const page = await open(studio, 'jobs');
    const job = page.getByRole('region', { name: 'check_genres' });
    await sees(job, /GenreId = 25.*Opera needs another name/);
    await sees(page, 'Next run');
    await photograph(page, 'jobs');
    await db.genres.update({ where: { GenreId: 25 }, set: { Name: 'Lyric theatre' } });
    await button(job, 'Retry').click();
    await job.getByText('finished', { exact: true }).waitFor();
  });

  test('a file is imported, a table exported, and the database backed up', async () => {
    const page = await open(studio, 'transfer');
    const card = (name) => page.getByRole('region', { name, exact: true });
    async function download(name) {
      const [file] = await Promise.all([
        page.waitForEvent('download'),
        page.getByRole('link', { name }).click(),
      ]);
      return readFileSync(await file.path());
    }
    async function upload(text) {
      await card('Import').getByLabel('Table').selectOption('media_types');
      await page
        .getByLabel('A CSV')
        .setInputFiles({ name: 'media.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
      await button(page, 'Import').click();
    }
    await upload('MediaTypeId,Name\n6,Vinyl\nseven,Tape\n');
    await sees(page, /^media\.csv, line 3: MediaTypeId: "seven" is not a number/);
    await upload('MediaTypeId,Name\n6,Vinyl\n7,Tape\n');
    await sees(page, 'Imported 2 rows.');

    await card('Export').getByLabel('Table').selectOption('media_types');
    await button(page, 'Export').click();
    expect(String(await download('media_types.csv'))).toMatch(/MediaTypeId,Name\r\n1,MPEG.*7,Tape\r\n$/s);
    await button(page, 'Back up').click();
    expect(plainRows(await download('.sqlite'), 'SELECT count(*) FROM Track')).toEqual([[3503]]);
    await photograph(page, 'transfer');
  });
});
