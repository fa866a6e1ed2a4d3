import { graphlib, layout } from '@dagrejs/dagre';
import {
  Background,
  Controls,
  Handle,
  MarkerType,
  Position,
  ReactFlow,
  type Edge,
  type Node,
  type NodeProps,
} from '@xyflow/react';
import { KeyRound, Link2, Network } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import type { Table } from '../../src/session.ts';
import { useDatabase } from '../database.ts';
import { Toolbar } from '../parts/layout.tsx';
import { Empty } from '../parts/states.tsx';
import { listingLink } from '../route.ts';

type TableNode = Node<{ table: Table }>;

/** As in the styles. The layout must know each box's size before it is drawn. */
const BOX = { width: 224, headHeight: 34, lineHeight: 22 };

function TableBox({ data: { table } }: NodeProps<TableNode>): ReactNode {
  return (
    <div className="table-box">
      <a className="clipped" href={listingLink({ table: table.name })} draggable={false}>
        {table.name}
      </a>
      {table.columns.map(({ name, kind, nullable }) => (
        <div key={name} className="table-box-column">
          <Handle id={name} type="target" position={Position.Left} isConnectable={false} />
          {table.primaryKey.includes(name) ? (
            <KeyRound aria-label="Primary key" />
          ) : table.foreignKeys.some(({ columns }) => columns.includes(name)) ? (
            <Link2 aria-label="Foreign key" />
          ) : (
            <svg />
          )}
          <span className="clipped">{name}</span>
          <small>
            {kind}
            {nullable && '?'}
          </small>
          {/* For a key that refers to its own table. */}
          <Handle id={`${name} own`} type="target" position={Position.Right} isConnectable={false} />
          <Handle id={name} type="source" position={Position.Right} isConnectable={false} />
        </div>
      ))}
    </div>
  );
}

const NODE_TYPES = { table: TableBox };

/** Each table stands to the left of those that it refers to. */
function arrange(tables: Table[]): { nodes: TableNode[]; edges: Edge[] } {
  const edges = tables.flatMap(({ name, foreignKeys }) =>
    foreignKeys.map(({ table, columns, referencedColumns }, index) => ({
      id: `${name}/${index}`,
      source: name,
      sourceHandle: columns[0],
      target: table,
      targetHandle: `${referencedColumns[0] ?? ''}${table === name ? ' own' : ''}`,
      type: table === name ? 'smoothstep' : 'default',
      ariaLabel: `${name}.${columns.join(', ')} refers to ${table}`,
      markerEnd: { type: MarkerType.ArrowClosed, color: 'var(--muted)' },
    })),
  );
  const heightOf = ({ columns }: Table): number => BOX.headHeight + columns.length * BOX.lineHeight;
  const graph = new graphlib.Graph().setGraph({ rankdir: 'LR', nodesep: 32, ranksep: 72 });
  const boxes = tables.map((table) => ({
    table,
    box: { width: BOX.width, height: heightOf(table), x: 0, y: 0 },
  }));
  for (const { table, box } of boxes) graph.setNode(table.name, box);
  for (const { source, target } of edges) if (source !== target) graph.setEdge(source, target, {});
  layout(graph);
  const nodes = boxes.map(({ table, box: { x, y, width, height } }) => ({
    id: table.name,
    type: 'table',
    ariaLabel: table.name,
    position: { x: x - width / 2, y: y - height / 2 },
    data: { table },
  }));
  return { nodes, edges };
}

export default function DiagramScreen(): ReactNode {
  const { tables } = useDatabase();
  const { nodes, edges } = useMemo(() => arrange(tables), [tables]);
  return (
    <>
      <Toolbar title="Diagram">
        <span className="muted">An arrow is a foreign key, and ? marks a column that may be NULL.</span>
      </Toolbar>
      <div className="fill">
        {tables.length === 0 ? (
          <Empty icon={Network} title="No table that you may use" />
        ) : (
          <ReactFlow
            key={JSON.stringify(tables)}
            defaultNodes={nodes}
            defaultEdges={edges}
            nodeTypes={NODE_TYPES}
            nodesConnectable={false}
            deleteKeyCode={null}
            minZoom={0.1}
            fitView
            fitViewOptions={{ maxZoom: 1, padding: '20px' }}
          >
            <Background />
            <Controls showInteractive={false} />
          </ReactFlow>
        )}
      </div>
    </>
  );
}
