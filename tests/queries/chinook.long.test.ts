import { skip } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { schema } from '../fixtures/chinook/schema.ts';
import { buildChinook, chinookPath, plainChinook } from '../support/chinook.ts';
import { ok, wireCalls, wireQuery } from '../support/wire-calls.ts';

describe.skipIf(!chinookPath)('Chinook, after an upgrade, equals hand-written SQL on plain sql.js', () => {
  const admin = testPrincipal('admin');
  let canister, db, plain;
  beforeAll(async () => {
    const { wasm } = await buildChinook();
    canister = new LocalHost().install(wasm, { arg: initArg([admin]) });
    canister.upgrade(wasm, { arg: upgradeArg() });
    db = connect(schema, canister.transport(admin));
    plain = await plainChinook();
  });

  function sql(text) {
    const { values } = plain.exec(text)[0];
    expect(values.length).toBeGreaterThan(0);
    return values;
  }
  const json = (text) => sql(text).map(([document]) => JSON.parse(document));
  const cellsOf = (rows) => rows.map(Object.values);

  it('in all 15,607 rows', async () => {
    const asStored = {
      dateTime: (date) => date.toISOString().slice(0, 19).replace('T', ' '),
      decimal: Number,
    };
    let total = 0;
    for (const [key, { storedName, columns, primaryKey }] of schema.api) {
      const rows = (await db[key].select()).map((row) =>
        columns.map(({ name, kind }) => row[name] && (asStored[kind]?.(row[name]) ?? row[name])),
      );
      expect(rows).toEqual(sql(`SELECT * FROM ${storedName} ORDER BY ${primaryKey.map(({ name }) => name)}`));
      total += rows.length;
    }
    expect(total).toBe(15_607);
  });

  it("through a table's own method, called as ic-dbms is", () => {
    const query = wireQuery({
      columns: { Columns: ['Title'] },
      eager_relations: ['artists'],
      filter: { Like: ['Title', '%Live%'] },
      order_by: [['Title', { Descending: null }]],
      limit: 5n,
      offset: 2n,
    });
    const rows = ok(wireCalls(canister, schema, admin).select_albums(query, []));
    expect(rows.map(({ Title: [title], artist: [artist] }) => [title, artist.Name[0].Value])).toEqual(
      sql(
        `SELECT Title, Name FROM Album JOIN Artist USING (ArtistId) WHERE Title GLOB '*Live*' ORDER BY Title DESC LIMIT 5 OFFSET 2`,
      ),
    );
  });

  it('in nested relations', async () => {
    const tracks = {
      columns: ['Name'],
      where: { Milliseconds: { gt: 300_000 } },
      orderBy: { Bytes: 'desc' },
      limit: 2,
      offset: 1,
    };
    const albums = { columns: ['Title'], orderBy: { Title: 'desc' }, limit: 3, with: { tracks } };
    expect(
      await db.artists.select({ columns: ['Name'], orderBy: { Name: 'asc' }, limit: 120, with: { albums } }),
    ).toEqual(
      json(`
        SELECT json_object('Name', Name, 'albums', json((
          SELECT json_group_array(json_object('Title', Title, 'tracks', json((
            SELECT json_group_array(json_object('Name', Name)) FROM (
              SELECT Name FROM Track WHERE AlbumId = al.AlbumId AND Milliseconds > 300000 ORDER BY Bytes DESC LIMIT 2 OFFSET 1)))))
          FROM (SELECT * FROM Album WHERE ArtistId = ar.ArtistId ORDER BY Title DESC LIMIT 3) al)))
        FROM Artist ar ORDER BY Name LIMIT 120`),
    );
  });

  async function allPages(table, options) {
    const rows = [];
    for await (const row of table.iterate(options)) rows.push(row);
    return cellsOf(rows);
  }

  it('in orders by related rows, page after page', async () => {
    const Composer = { order: 'asc', nulls: 'last' };
    const orderBy = [{ album: { artist: { Name: 'desc' }, Title: 'asc' } }, { Composer }];
    expect(await allPages(db.tracks, { columns: ['TrackId'], orderBy, pageSize: 700 })).toEqual(
      sql(`
        SELECT TrackId FROM Track LEFT JOIN Album USING (AlbumId) LEFT JOIN Artist USING (ArtistId)
        ORDER BY Artist.Name DESC, Title, Composer IS NULL, Composer, TrackId`),
    );
    const byCompany = { invoice: { customer: { Company: { order: 'desc', nulls: 'first' } } } };
    expect(
      await allPages(db.invoiceLines, { columns: ['InvoiceLineId'], orderBy: byCompany, pageSize: 450 }),
    ).toEqual(
      sql(`
        SELECT InvoiceLineId FROM InvoiceLine JOIN Invoice USING (InvoiceId) JOIN Customer USING (CustomerId)
        ORDER BY Company IS NOT NULL, Company DESC, InvoiceLineId DESC`),
    );
    const byManager = { manager: { EmployeeId: 'desc' } };
    expect(
      await allPages(db.employees, { columns: ['EmployeeId'], orderBy: byManager, pageSize: 2 }),
    ).toEqual(sql('SELECT EmployeeId FROM Employee ORDER BY ReportsTo DESC, EmployeeId DESC'));
  });

  it('in computed values, and orders by them', async () => {
    const compute = {
      long: { count: 'tracks', where: { Milliseconds: { gt: 300_000 }, genre: { Name: 'Rock' } } },
      bytes: { sum: 'tracks.Bytes' },
    };
    const orderBy = [{ long: 'desc' }, { artist: { Name: 'asc' } }];
    expect(await allPages(db.albums, { columns: ['AlbumId'], compute, orderBy, pageSize: 60 })).toEqual(
      sql(`
        SELECT AlbumId, count(*) FILTER (WHERE Milliseconds > 300000 AND Genre.Name = 'Rock') AS long, sum(Bytes)
        FROM Album JOIN Artist USING (ArtistId) JOIN Track USING (AlbumId) JOIN Genre USING (GenreId)
        GROUP BY AlbumId ORDER BY long DESC, Artist.Name, AlbumId`),
    );
    const tracks = {
      columns: ['TrackId'],
      compute: { lists: { count: 'playlists' } },
      orderBy: { lists: 'desc' },
      limit: 2,
    };
    const genres = await db.genres.select({ with: { tracks } });
    expect(genres.flatMap((genre) => cellsOf(genre.tracks))).toEqual(
      sql(`
        SELECT TrackId, lists FROM (
          SELECT GenreId, TrackId, count(*) AS lists,
            row_number() OVER (PARTITION BY GenreId ORDER BY count(*) DESC, TrackId DESC) AS place
          FROM Track JOIN PlaylistTrack USING (TrackId) GROUP BY TrackId)
        WHERE place <= 2 ORDER BY GenreId, place`),
    );
  });

  it('in many-to-many and self-referencing relations, both ways', async () => {
    const tracks = {
      columns: ['TrackId'],
      orderBy: { Milliseconds: 'desc' },
      limit: 3,
      with: { playlists: { columns: ['PlaylistId'] } },
    };
    const playlists = await db.playlists.select({ with: { tracks } });
    const triples = playlists.flatMap((list) =>
      list.tracks.flatMap((track) =>
        track.playlists.map((other) => [list.PlaylistId, track.TrackId, other.PlaylistId]),
      ),
    );
    expect(triples).toEqual(
      sql(`
        SELECT top.PlaylistId, TrackId, other.PlaylistId FROM (
          SELECT *, row_number() OVER (PARTITION BY PlaylistId ORDER BY Milliseconds DESC, TrackId DESC) AS place
          FROM PlaylistTrack JOIN Track USING (TrackId)) top JOIN PlaylistTrack other USING (TrackId)
        WHERE place <= 3 ORDER BY 1, place, 3`),
    );
    const employees = await db.employees.select({ with: { manager: true, reports: true } });
    expect(employees.map(({ manager, reports }) => [manager?.LastName ?? null, reports.length])).toEqual(
      sql(`
        SELECT boss.LastName, (SELECT count(*) FROM Employee WHERE ReportsTo = e.EmployeeId)
        FROM Employee e LEFT JOIN Employee boss ON boss.EmployeeId = e.ReportsTo ORDER BY e.EmployeeId`),
    );
  });

  it('in filters across relations', async () => {
    const where = {
      tracks: {
        every: { genre: { Name: 'Rock' } },
        some: { sales: { none: {} }, playlists: { some: { Name: 'Grunge' } } },
      },
    };
    expect(cellsOf(await db.albums.select({ columns: ['AlbumId'], where }))).toEqual(
      sql(`
        SELECT AlbumId FROM Track JOIN PlaylistTrack USING (TrackId) JOIN Playlist p USING (PlaylistId)
        WHERE p.Name = 'Grunge' AND TrackId NOT IN (SELECT TrackId FROM InvoiceLine)
        EXCEPT SELECT AlbumId FROM Track LEFT JOIN Genre g USING (GenreId) WHERE g.Name IS NOT 'Rock' ORDER BY 1`),
    );
  });

  it.each(['inner', 'left', 'right', 'full'])('in a %s join', async (type) => {
    const neighbours = db.employees[`${type}Join`]('customers', {
      on: { 'employees.City': 'customers.City' },
    });
    const joined = neighbours.leftJoin('employees', {
      as: 'rep',
      on: { 'customers.SupportRepId': 'rep.EmployeeId' },
    });
    const columns = ['employees.LastName', 'customers.LastName', 'rep.LastName'];
    const rows = await joined.select({
      columns,
      orderBy: columns.map((name) => ({ [name]: 'desc' })),
      limit: 50,
    });
    expect(cellsOf(rows)).toEqual(
      sql(`
        SELECT e.LastName, c.LastName, r.LastName FROM Employee e ${type} JOIN Customer c ON c.City = e.City
        LEFT JOIN Employee r ON r.EmployeeId = c.SupportRepId ORDER BY 1 DESC, 2 DESC, 3 DESC LIMIT 50`),
    );
  });

  it('in aggregates, with sums to the cent', async () => {
    const rows = await db.invoices.aggregate({
      where: { InvoiceDate: { gte: new Date('2022-01-01') } },
      groupBy: ['BillingCountry'],
      compute: {
        n: { count: '*' },
        states: { count: 'BillingState' },
        total: { sum: 'Total' },
        top: { max: 'Total' },
        mean: { avg: 'CustomerId' },
      },
      having: { total: { gt: '37.62' } },
      orderBy: { total: 'desc' },
    });
    expect(cellsOf(rows.map((row) => ({ ...row, total: Number(row.total), top: Number(row.top) })))).toEqual(
      sql(`
        SELECT BillingCountry, count(*), count(BillingState), sum(round(Total * 100)) / 100, max(Total), avg(CustomerId)
        FROM Invoice WHERE InvoiceDate >= '2022-01-01' GROUP BY 1 HAVING sum(round(Total * 100)) > 3762 ORDER BY 4 DESC, 1 DESC`),
    );
  });

  it('in filters that ignore case, or are skipped', async () => {
    const where = {
      Composer: skip,
      or: [
        { Name: { contains: 'ÇÃO', ignoreCase: true } },
        { Name: { startsWith: 'é ', ignoreCase: true } },
        { Bytes: skip },
      ],
      not: { genre: { Name: { in: ['POP', 'reggae'], ignoreCase: true } } },
    };
    expect(cellsOf(await db.tracks.select({ columns: ['TrackId'], where }))).toEqual(
      sql(`
        SELECT TrackId FROM Track t JOIN Genre g USING (GenreId)
        WHERE (t.Name GLOB '*[çÇ][ãÃ][oO]*' OR t.Name GLOB '[éÉ] *') AND g.Name NOT IN ('Pop', 'Reggae') ORDER BY 1`),
    );
  });

  it.each([
    ['day', "'start of day'"],
    ['week', "'-6 days', 'weekday 1'"],
    ['month', "'start of month'"],
    ['year', "'start of year'"],
  ])('in distinct counts by %s', async (unit, modifiers) => {
    const rows = await db.invoices.aggregate({
      groupBy: [{ [unit]: 'InvoiceDate', utcOffsetMinutes: -300 }, 'BillingCountry'],
      compute: { customers: { countDistinct: 'CustomerId' }, states: { countDistinct: 'BillingState' } },
    });
    expect(cellsOf(rows)).toEqual(
      sql(`
        SELECT date(InvoiceDate, '-5 hours', ${modifiers}), BillingCountry, count(DISTINCT CustomerId), count(DISTINCT BillingState)
        FROM Invoice GROUP BY 1, 2 ORDER BY 1, 2`),
    );
  });

  it('in aggregates over joins', async () => {
    const rows = await db.genres
      .leftJoin('tracks', { on: { 'genres.GenreId': 'tracks.GenreId' } })
      .leftJoin('invoiceLines', { on: { 'tracks.TrackId': 'invoiceLines.TrackId' } })
      .aggregate({
        groupBy: ['genres.Name'],
        compute: { sold: { sum: 'invoiceLines.Quantity' }, shortest: { min: 'tracks.Milliseconds' } },
      });
    expect(cellsOf(rows)).toEqual(
      sql(`
        SELECT g.Name, sum(Quantity), min(Milliseconds)
        FROM Genre g LEFT JOIN Track USING (GenreId) LEFT JOIN InvoiceLine USING (TrackId) GROUP BY 1 ORDER BY 1`),
    );
  });

  it('in what a cascade deletes', async () => {
    const [[expected]] = sql(`
      WITH tracks AS (SELECT TrackId FROM Track JOIN Album USING (AlbumId) WHERE ArtistId = 90)
      SELECT 1 + (SELECT count(*) FROM Album WHERE ArtistId = 90) + (SELECT count(*) FROM tracks)
        + (SELECT count(*) FROM InvoiceLine WHERE TrackId IN tracks) + (SELECT count(*) FROM PlaylistTrack WHERE TrackId IN tracks)`);
    expect(await db.artists.delete({ where: { ArtistId: 90 }, behavior: 'cascade' })).toBe(expected);
    const counts = await db.batch((b) => [...schema.api.keys()].map((key) => b[key].count()));
    expect(counts.reduce((sum, count) => sum + count)).toBe(15_607 - expected);
  });
});
